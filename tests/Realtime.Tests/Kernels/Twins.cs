using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

/// <summary>Cases for comparing a kernel with its scalar twin.</summary>
public static class Twins
{
    /// <summary>Floats in a vector. A width that the processor lacks runs all the same, in halves.</summary>
    public static TheoryData<int> Widths => [(int)KernelWidth.Bits128, (int)KernelWidth.Bits256, (int)KernelWidth.Bits512];

    /// <summary>Either side of one vector, and of eight, at each width.</summary>
    internal static int[] Lengths => [1, 2, 3, 4, 5, 7, 9, 15, 16, 17, 31, 33, 63, 65, 127, 128, 129, 257, 1001];

    /// <summary>Values within ±0.5 that start at an odd place, between NaNs that spoil the answer of a kernel that strays.</summary>
    internal static Memory<float> Noise(Random random, int length)
    {
        int start = 17 + (2 * random.Next(8));
        float[] values = new float[start + length + 17];
        for (int i = 0; i < values.Length; i++)
            values[i] = i >= start && i < start + length ? random.NextSingle() - 0.5f : float.NaN;
        return values.AsMemory(start, length);
    }

    /// <summary>Runs a kernel on an unaligned copy of some values, and checks that it writes nothing beside them.</summary>
    internal static float[] Written(ReadOnlySpan<float> start, Action<Span<float>> kernel)
    {
        float[] guard = [.. Enumerable.Repeat(7f, 17)], all = [.. guard, .. start, .. guard];
        kernel(all.AsSpan(guard.Length, start.Length));
        Assert.Equal([.. guard, .. guard], (float[])[.. all[..guard.Length], .. all[^guard.Length..]]);
        return all[guard.Length..^guard.Length];
    }

    internal static void Alike(float[] twin, float[] vector, double tolerance) =>
        Assert.Equal(twin, vector, (a, b) => Math.Abs(a - b) <= tolerance);
}
