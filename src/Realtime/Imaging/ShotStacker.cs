using Field.Realtime.Conditioning;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;

namespace Field.Realtime.Imaging;

/// <summary>One bin's stack, with the number of live traces behind each sample of it and of its twin with elevation statics only.</summary>
internal sealed record StackedBin(StackTrace Trace, ushort[] Live, ushort[]? ElevationOnlyLive);

/// <summary>Corrects a shot's traces for moveout, and blends them into their bins.</summary>
internal sealed class ShotStacker(GatherLayout layout)
{
    private readonly NormalMoveout moveout = new(layout.Recipe.Time);
    private readonly SlownessSamples slownesses = new(layout.Recipe);
    private readonly float[] corrected = new float[layout.Recipe.Time.Count];
    private readonly float[] unshifted = new float[layout.Recipe.Time.Count];
    private readonly float[] slowness = new float[layout.Recipe.Time.Count];

    /// <summary>Each trace with its moveout taken out, and muted. The samples hold until the next.</summary>
    /// <param name="curveOf">The logarithm of a supergather's stacking slowness, or null to pass it over.</param>
    public IEnumerable<(ConditionedTrace Trace, float[] Samples)> Corrected(
        ConditionedShot shot, Func<int, float[]?> curveOf, Guidance mutes)
    {
        int? gather = null;
        float[]? curve = null;
        foreach (ConditionedTrace trace in shot.Traces)
        {
            if (trace.Gather != gather)
            {
                gather = trace.Gather;
                curve = curveOf(trace.Gather);
                if (curve is not null)
                    slownesses.Fill(curve, slowness);
            }
            if (curve is null)
                continue;
            moveout.Set(slowness, trace.Offset);
            Array.Clear(corrected);
            moveout.Adjoint(trace.Samples.Span, corrected);
            StackMutes.Apply(mutes, layout.Recipe, trace.Offset, corrected);
            yield return (trace, corrected);
        }
    }

    /// <param name="sum">The bin's stack so far, whose arrays are changed in place.</param>
    /// <param name="samples">Of the trace, corrected.</param>
    public StackedBin Blend(StackedBin? sum, ConditionedTrace trace, float[] samples)
    {
        sum ??= Empty(trace.Bin);
        RunningMean.Blend(samples, sum.Trace.Samples, sum.Live, KernelWidths.Widest);
        if (sum.Trace.ElevationOnly is { } twin)
            RunningMean.Blend(Unshifted(samples, trace.Weathering), twin, sum.ElevationOnlyLive, KernelWidths.Widest);
        return sum with { Trace = sum.Trace with { Fold = sum.Trace.Fold + 1 } };
    }

    // A patch has too many bins to keep each twice.
    private StackedBin Empty(int bin)
    {
        int length = corrected.Length;
        bool hasTwin = layout.Recipe.Ground.IsLand && !layout.IsAreal;
        StackTrace trace = new(bin, layout.CentreOfBin(bin).X, 0, new float[length]) { ElevationOnly = hasTwin ? new float[length] : null };
        return new StackedBin(trace, new ushort[length], hasTwin ? new ushort[length] : null);
    }

    /// <summary>With a static taken off again, to the nearest sample. Doing that after the moveout spares a second conditioning.</summary>
    private float[] Unshifted(float[] samples, double seconds)
    {
        int shift = (int)Math.Clamp(Math.Round(seconds / layout.Recipe.Time.Step), -samples.Length, samples.Length);
        Array.Clear(unshifted);
        Array.Copy(samples, Math.Max(shift, 0), unshifted, Math.Max(-shift, 0), samples.Length - Math.Abs(shift));
        return unshifted;
    }
}
