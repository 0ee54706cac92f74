using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>Floats that start on a cache line and never move, so that kernels may hold pointers to them.</summary>
internal sealed unsafe class AlignedFloats
{
    private const int LineBytes = 64;
    private readonly float[] store;
    private readonly int start;

    public AlignedFloats(int length)
    {
        store = GC.AllocateArray<float>(length + (LineBytes / sizeof(float)), pinned: true);

        // The low bits of the negated address are the bytes from it to the next cache line.
        start = (int)(-(nint)Unsafe.AsPointer(ref store[0]) & (LineBytes - 1)) / sizeof(float);
        Length = length;
    }

    public int Length { get; }

    public Span<float> Span => store.AsSpan(start, Length);

    /// <summary>Valid for as long as this object is reachable.</summary>
    public float* Pointer => (float*)Unsafe.AsPointer(ref store[start]);
}
