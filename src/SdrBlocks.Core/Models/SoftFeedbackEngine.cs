using System.Runtime.CompilerServices;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>The modified BCDFE, whose states feed back the likeliest symbols of their soft registers: (6.30) of Hafeez's thesis.</summary>
internal sealed class SoftFeedbackEngine(FixedLagSearch search, IRowModel rows, PathModel model, int memory) : RowEngine(search, rows)
{
    private readonly int[] _symbols = new int[memory > 0 ? search.Trellis.States : 1];

    protected override int MostStepsAtOnce => 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Advanced()
    {
        for (int age = memory; age < model.Memory; age++)
        {
            search.Decide(age, _symbols);
            for (int state = 0; state < _symbols.Length; state++)
            {
                model.Registers.Overwrite(state, age, _symbols[state]);
            }
        }
    }
}
