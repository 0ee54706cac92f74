using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;

namespace Field.Realtime.Imaging;

/// <summary>One bin's stack, with the number of live traces behind each sample.</summary>
internal sealed record StackedBin(StackTrace Trace, ushort[] Live);

/// <summary>Corrects a shot's traces for moveout, and blends them into their bins.</summary>
internal sealed class ShotStacker(Recipe recipe)
{
    private readonly NormalMoveout moveout = new(recipe.Time);
    private readonly float[] corrected = new float[recipe.Time.Count];
    private readonly float[] slowness = new float[recipe.Time.Count];

    /// <summary>Stacking slowness at each sample of a conditioned trace, from its logarithm at the cube's times.</summary>
    public static void Resample(float[] curve, Recipe recipe, Span<float> slowness)
    {
        (Axis rows, Axis time) = (recipe.Rows, recipe.Time);
        for (int i = 0; i < slowness.Length; i++)
            slowness[i] = MathF.Exp(rows.Interpolate(curve, time[i]));
    }

    /// <summary>Gives a bin's new stack after each trace, which the caller must keep before it goes on.</summary>
    /// <param name="curveOf">The logarithm of a supergather's stacking slowness, or null to pass it over.</param>
    /// <param name="before">A bin's stack so far, whose arrays are changed in place.</param>
    public IEnumerable<(int Bin, StackedBin Sum)> Stack(
        ConditionedShot shot, GatherLayout layout, Func<int, float[]?> curveOf, Func<int, StackedBin?> before)
    {
        (int? number, float[]? curve) = (null, null);
        foreach ((int bin, _, double offset, double? mute, ReadOnlyMemory<float> samples) in shot.Traces)
        {
            if (number != layout.GatherOfBin(bin) && (curve = curveOf((number = layout.GatherOfBin(bin)).Value)) is not null)
                Resample(curve, recipe, slowness);
            if (curve is null || mute is null)
                continue;
            moveout.Set(slowness, offset);
            Array.Clear(corrected);
            moveout.Adjoint(samples.Span, corrected);

            StackedBin sum = before(bin)
                ?? new(new StackTrace(bin, bin * layout.Frame.BinWidth, 0, new float[corrected.Length]), new ushort[corrected.Length]);
            RunningMean.Blend(corrected, sum.Trace.Samples, sum.Live, KernelWidths.Widest);
            yield return (bin, sum with { Trace = sum.Trace with { Fold = sum.Trace.Fold + 1 } });
        }
    }
}
