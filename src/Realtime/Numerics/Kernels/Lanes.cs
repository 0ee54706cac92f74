using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>Which code a kernel runs. The value is the number of floats in a vector.</summary>
internal enum KernelWidth { Scalar = 1, Bits128 = 4, Bits256 = 8, Bits512 = 16 }

internal static class KernelWidths
{
    public static KernelWidth Widest =>
        Vector512.IsHardwareAccelerated ? KernelWidth.Bits512 : Vector256.IsHardwareAccelerated ? KernelWidth.Bits256 : KernelWidth.Bits128;

    /// <summary>The widest, up to this one, of which a whole vector fits in the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static KernelWidth Within(this KernelWidth width, int length) => Math.Min((int)width, length) switch
    {
        >= 16 => KernelWidth.Bits512,
        >= 8 => KernelWidth.Bits256,
        >= 4 => KernelWidth.Bits128,
        _ => KernelWidth.Scalar,
    };
}

/// <summary>
/// A vector of floats with the operations that the kernels need, so that one body of code serves every width. All exist on NEON.
/// A kernel checks its lengths once, runs that body on pointers, and keeps a plain loop as its scalar twin.
/// </summary>
internal unsafe interface ILanes<T>
    where T : struct, ILanes<T>
{
    static abstract int Count { get; }

    /// <summary>0, 1, 2 and so on.</summary>
    static abstract T Indices { get; }

    float First { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    /// <summary>With a mask, this keeps some lanes and makes the others 0.</summary>
    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T All(float value);

    static abstract T Load(float* source);

    static abstract T Load(ushort* source);

    /// <summary>For each lane's index, the sample there and the one after it. They are one 64-bit load, so no gather is needed.</summary>
    static abstract void LoadPairs(float* samples, int* indices, out T before, out T after);

    /// <summary>a b + c, fused where the processor can.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>What a NaN gives differs between processors.</summary>
    static abstract T Min(T a, T b);

    /// <summary>What a NaN gives differs between processors.</summary>
    static abstract T Max(T a, T b);

    static abstract T Abs(T a);

    static abstract T Sqrt(T a);

    static abstract T Floor(T a);

    /// <summary>A mask: all bits set where it holds.</summary>
    static abstract T Less(T a, T b);

    static abstract T LessOrEqual(T a, T b);

    static abstract T Select(T mask, T chosen, T otherwise);

    static abstract bool Any(T mask);

    static abstract float Sum(T a);

    /// <summary>The even and the odd lanes of a followed by b.</summary>
    static abstract void Unzip(T a, T b, out T even, out T odd);

    void Store(float* target);

    /// <summary>Truncates. The lanes must be in range.</summary>
    void Store(int* target);

    /// <summary>Truncates. The lanes must be in range.</summary>
    void Store(ushort* target);
}
