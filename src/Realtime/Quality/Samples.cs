using System.Numerics;
using System.Numerics.Tensors;

namespace Field.Realtime.Quality;

/// <summary>Vector reductions that TensorPrimitives lacks.</summary>
internal static class Samples
{
    /// <summary>The least and the greatest in one pass; both NaN if any sample is not finite.</summary>
    public static (float Low, float High) Range(ReadOnlySpan<float> samples)
    {
        Vector<float> lows = new(float.MaxValue), highs = new(float.MinValue), poisons = default;
        int i = 0;
        for (; i <= samples.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            var some = new Vector<float>(samples[i..]);
            lows = Vector.MinNative(lows, some);
            highs = Vector.MaxNative(highs, some);
            poisons |= some - some; // Zero, unless infinite or NaN.
        }
        float low = float.MaxValue, high = float.MinValue;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
            (low, high) = (Math.Min(low, lows[lane]), Math.Max(high, highs[lane]));
        for (; i < samples.Length; i++)
            (low, high) = (Math.Min(low, samples[i]), Math.Max(high, samples[i]));
        return Vector.Sum(poisons) == 0 && float.IsFinite(low) && float.IsFinite(high) ? (low, high) : (float.NaN, float.NaN);
    }

    /// <summary>The cosine of the angle between two windows of one length; zero where either is silent.</summary>
    public static float Correlation(ReadOnlySpan<float> x, ReadOnlySpan<float> y)
    {
        float cosine = TensorPrimitives.CosineSimilarity(x, y);
        return float.IsFinite(cosine) ? cosine : 0;
    }

    /// <summary>In samples: a sine of period P has differences 2 sin(pi / P) times its own size. NaN where there is no telling.</summary>
    public static double Period(ReadOnlySpan<float> samples) => samples.Length < 3
        ? double.NaN
        : Math.PI / Math.Asin(Math.Min(1, TensorPrimitives.Distance(samples[1..], samples[..^1]) / TensorPrimitives.Norm(samples) / 2));

    /// <summary>The first index from <paramref name="from"/> on whose magnitude reaches the level, or -1.</summary>
    public static int NextReaching(ReadOnlySpan<float> samples, int from, float level)
    {
        var levels = new Vector<float>(level);
        int i = from;
        while (i <= samples.Length - Vector<float>.Count
            && !Vector.GreaterThanOrEqualAny(Vector.Abs(new Vector<float>(samples[i..])), levels))
            i += Vector<float>.Count;
        for (; i < samples.Length; i++)
        {
            if (Math.Abs(samples[i]) >= level)
                return i;
        }
        return -1;
    }
}
