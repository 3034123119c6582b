using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>Makes a loop once its vector type and semiring are known.</summary>
internal interface ISpecializable<out TResult>
{
    TResult Specialize<TLanes, TSemiring>()
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring;
}

/// <summary>A switch as a type argument, so that the JIT leaves out the code that it turns off.</summary>
internal interface IFlag
{
    static abstract bool IsSet { get; }
}

internal readonly struct Yes : IFlag
{
    public static bool IsSet => true;
}

internal readonly struct No : IFlag
{
    public static bool IsSet => false;
}

/// <summary>The one place where run-time choices become type arguments, for which the JIT compiles separate loops.</summary>
internal static class Specialization
{
    public static TResult For<TResult>(this ISpecializable<TResult> loop, int lanes, Semiring semiring) =>
        semiring == Semiring.LogSum ? For<TResult, LogSum>(loop, lanes) : For<TResult, MaxLog>(loop, lanes);

    private static TResult For<TResult, TSemiring>(ISpecializable<TResult> loop, int lanes)
        where TSemiring : struct, ISemiring =>
        lanes == Lanes256.Count ? loop.Specialize<Lanes256, TSemiring>()
        : lanes == Lanes128.Count ? loop.Specialize<Lanes128, TSemiring>()
        : loop.Specialize<ScalarLane, TSemiring>();
}
