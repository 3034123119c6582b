using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// The encoder of fewest states that maps data to coded bits as a given one does (Forney 1970). A recursive code of several inputs
/// is written with a register for each, where one would serve them all.
/// </summary>
/// <param name="Memory">The steps that its longest register holds.</param>
/// <param name="DataLabels">The masks of the data bits on a branch.</param>
/// <param name="CodedLabels">Those of the coded bits.</param>
internal sealed record MinimalEncoder(int Memory, int[] DataLabels, int[] CodedLabels)
{
    /// <summary>Its rows are the shortest codewords that start with independent data.</summary>
    public static MinimalEncoder Of(ConvolutionalCode code)
    {
        (int inputs, int states, int[] labels) = (code.Inputs, 1 << (code.Inputs * code.Memory), code.Labels);
        int Word(int branch) => Trellis.Word(branch, labels);

        // Data of zeros then give only zeros, though the registers need not be empty.
        bool IsSilent(int state)
        {
            for (int step = 0; step < inputs * code.Memory && state >= 0; step++)
            {
                int branch = Enumerable.Range(state << inputs, 1 << inputs).FirstOrDefault(branch => Word(branch) == 0, -1);
                state = branch < 0 ? -1 : branch % states;
            }

            return state >= 0;
        }

        (List<int[]> rows, List<int> spanned) = ([], [0]);
        for (int fed = 1; rows.Count < inputs; fed++)
        {
            int last = int.Log2(fed) / inputs, first = Word(fed >> (inputs * last)) >> code.Outputs;
            if (!spanned.Contains(first) && IsSilent(fed % states))
            {
                rows.Add([.. Enumerable.Range(0, last + 1).Select(age => Word(fed >> (inputs * (last - age))))]);
                spanned.AddRange([.. spanned.Select(data => data ^ first)]);
            }
        }

        int[] masks = [.. Enumerable.Range(1, labels.Length).Select(label => rows.SelectMany(
            (row, input) => row.Select((word, age) => ((word >> (labels.Length - label)) & 1) << ((age * inputs) + input))).Sum())];
        return new(rows.Max(row => row.Length) - 1, masks[..inputs], masks[inputs..]);
    }
}
