using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;

namespace Field.Realtime.Imaging;

/// <summary>One bin's stack, with the number of live traces behind each sample.</summary>
internal sealed record StackedBin(StackTrace Trace, ushort[] Live, ushort[]? BareLive);

/// <summary>Corrects a shot's traces for moveout, and blends them into their bins.</summary>
/// <param name="hasBare">Also stack them with elevation statics alone.</param>
internal sealed class ShotStacker(Recipe recipe, bool hasBare)
{
    private readonly NormalMoveout moveout = new(recipe.Time);
    private readonly SlownessSamples slownesses = new(recipe);
    private readonly float[] corrected = new float[recipe.Time.Count], bare = new float[recipe.Time.Count];
    private readonly float[] slowness = new float[recipe.Time.Count];

    /// <summary>Gives a bin's new stack after each trace, which the caller must keep before it goes on.</summary>
    /// <param name="before">A bin's stack so far, whose arrays are changed in place.</param>
    public IEnumerable<(int Bin, StackedBin Sum)> Stack(
        ConditionedShot shot, GatherLayout layout, Func<int, float[]?> curveOf, Func<int, StackedBin?> before)
    {
        int length = corrected.Length;
        foreach ((ConditionedTrace trace, _) in Corrected(shot, layout, curveOf))
        {
            StackedBin sum = before(trace.Bin) ?? new(
                new StackTrace(
                    trace.Bin, trace.Bin * layout.Frame.BinWidth, 0, new float[length])
                { Bare = hasBare ? new float[length] : null },
                new ushort[length], hasBare ? new ushort[length] : null);
            RunningMean.Blend(corrected, sum.Trace.Samples, sum.Live, KernelWidths.Widest);
            if (hasBare)
                RunningMean.Blend(Unshifted(trace.Weathering), sum.Trace.Bare, sum.BareLive, KernelWidths.Widest);
            yield return (trace.Bin, sum with { Trace = sum.Trace with { Fold = sum.Trace.Fold + 1 } });
        }
    }

    /// <summary>Each live trace with its moveout taken out. The samples hold until the next.</summary>
    /// <param name="curveOf">The logarithm of a supergather's stacking slowness, or null to pass it over.</param>
    public IEnumerable<(ConditionedTrace Trace, float[] Samples)> Corrected(
        ConditionedShot shot, GatherLayout layout, Func<int, float[]?> curveOf)
    {
        (int? number, float[]? curve) = (null, null);
        foreach (ConditionedTrace trace in shot.Traces)
        {
            if (number != layout.GatherOfBin(trace.Bin) && (curve = curveOf((number = layout.GatherOfBin(trace.Bin)).Value)) is not null)
                slownesses.Fill(curve, slowness);
            if (curve is null || trace.Mute is null)
                continue;
            moveout.Set(slowness, trace.Offset);
            Array.Clear(corrected);
            moveout.Adjoint(trace.Samples.Span, corrected);
            yield return (trace, corrected);
        }
    }

    /// <summary>
    /// The corrected trace with a static taken off again, to the nearest sample. Doing that after the moveout spares a second conditioning.
    /// </summary>
    private float[] Unshifted(double shift)
    {
        int samples = (int)Math.Clamp(Math.Round(shift / recipe.Time.Step), -bare.Length, bare.Length);
        Array.Clear(bare);
        Array.Copy(corrected, Math.Max(samples, 0), bare, Math.Max(-samples, 0), bare.Length - Math.Abs(samples));
        return bare;
    }
}
