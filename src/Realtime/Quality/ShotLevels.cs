using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Whether the source fired, how hard, which way, and into how much noise.</summary>
internal static class ShotLevels
{
    /// <summary>Charges in real ground differ widely. Until this many shots have shown by how much, the limit is wider.</summary>
    private const int FewShots = 4;

    /// <summary>Blows within this share of a receiver interval are repeats.</summary>
    private const double SamePoint = 0.25;

    /// <summary>The nearest traces of two blows are compared. With fewer, chance alone could make them opposite.</summary>
    private const int Shared = 12;

    /// <summary>Whether enough traces show something. A few do, since a small source may not carry along a long spread.</summary>
    public static bool Enough(Gather gather, Func<TraceState, bool> shows) =>
        gather.Traces.Count(shows) >= Math.Clamp(gather.Traces.Count(trace => trace.IsLive) / 8, 1, 6);

    /// <summary>Amplitude against the nearest earlier shots, and whether that is too little.</summary>
    /// <param name="move">From the stated source to the true one.</param>
    public static (double Strength, bool IsWeak) Strength(ShotReadings shot, Point move, LocalModel usual, QualitySettings settings)
    {
        double log = Robust.Median(usual.Shots.Select(other => other.Loss)) - shot.Loss;
        if (usual[Measure.Loss] is { Curve: var curve } fit)
        {
            // The nearer half: the far traces of a weak shot are lost in the noise.
            var shared = shot.Readings.Select(one => (Offset: one.At.DistanceTo(move), Loss: one.Loss - fit.Receiver(one.Place)))
                .Where(one => one.Offset >= curve.Nearest && one.Offset <= curve.Farthest).OrderBy(one => one.Offset).ToArray();
            log = shared.Length < 4 ? double.NaN
                : Robust.Median(shared.Take(Math.Max(4, shared.Length / 2)).Select(one => curve.At(one.Offset) - one.Loss));
        }
        double limit = Math.Log(QualitySettings.Factor(settings.MisfireDb));
        limit = usual.Shots.Length < FewShots ? 1.4 * limit : Math.Clamp(3 * (usual[Measure.Loss]?.SourceScatter ?? 0), limit, 2 * limit);
        return (Math.Exp(log), log < -limit);
    }

    /// <summary>
    /// The correlation of the traces' skews with those of the last blow at the same point, or rather of the first, if the last was
    /// opposite.
    /// </summary>
    public static double RepeatLikeness(ShotReadings shot, LocalModel usual)
    {
        if (usual.Shots is not [var last, ..] || shot.Source.Position is null
            || !(last.DistanceTo(shot.Source) < SamePoint * shot.Interval))
            return double.NaN;
        StationIndex places = StationIndex.Of(last.Readings.Select(one => one.Place));
        var pairs = shot.Readings
            .Select(one => (Now: one.Skew, Then: places.IndexOf(one.Place) is >= 0 and var same ? last.Readings[same].Skew : float.NaN))
            .Where(pair => float.IsFinite(pair.Now * pair.Then)).Take(Shared).ToArray();
        return pairs.Length < Shared ? double.NaN
            : Samples.Correlation([.. pairs.Select(pair => pair.Now)], [.. pairs.Select(pair => pair.Then)]) * (last.Attributes.IsFlipped
                ? -1 : 1);
    }

    /// <summary>
    /// Only traces that the shot reaches late have recorded much noise before it. Traffic may raise just one end of the spread.
    /// A stack's is given as that of one of its records.
    /// </summary>
    public static double Noise(ShotHeader header, ImmutableArray<TraceVerdict> traces)
    {
        var sound = traces.Where(trace => (trace.Faults & ShotReadings.Misleading) == 0);
        double middle = Robust.Median(sound.Select(trace => (double)trace.ExpectedBreak));
        return Math.Sqrt(header.Repeats)
            * Robust.Quantile(sound.Where(trace => !(trace.ExpectedBreak < middle)).Select(trace => (double)trace.Noise), 0.7);
    }

    /// <summary>The median RMS of a few sound traces in one third of their time after the first break.</summary>
    public static double WindowRms(Gather gather, int third)
    {
        const int MostTraces = 32;
        int stride = 1 + (gather.Traces.Length / MostTraces);
        return Robust.Median(Enumerable.Range(0, gather.Traces.Length).Where(i => i % stride == 0 && gather.Traces[i].IsSound).Select(i =>
        {
            int first = (int)Math.Clamp(double.MaxNumber(gather.Traces[i].Expected, 0), 0, gather.Length);
            int length = (gather.Length - first) / 3;
            return gather.Traces[i].Scale * TensorPrimitives.Norm(gather.Load(i, first + (third * length), gather.Buffer[..length]))
                / Math.Sqrt(length);
        }));
    }

    public static double SignalToNoiseDb(Gather gather) =>
        Robust.Median(gather.Traces.Where(trace => trace.IsSound && trace.Noise > 0).Select(trace =>
    {
        // All the energy above the noise belongs to the time after the first break.
        double share = double.IsNaN(trace.Expected) ? 1 : Math.Clamp(1 - trace.Expected / gather.Length, 0.05, 1);
        return 10 * Math.Log10(Math.Max(0.01, (Math.Pow(trace.Rms / trace.Noise, 2) - 1) / share));
    }));

    /// <summary>The share of the channels in use that a contract counts as dead, and the most of them side by side.</summary>
    public static (double Percent, int InRow) BadChannels(Spread spread, ImmutableArray<TraceVerdict> traces)
    {
        int bad = 0, most = 0, used = 0;
        foreach (int[] cable in spread.Cables)
        {
            int inRow = 0;
            foreach (int i in cable.Where(i => traces[i].Faults != TraceFaults.Unused))
            {
                inRow = traces[i].Usable && !traces[i].Faults.Has(TraceFaults.Reversed) ? 0 : inRow + 1;
                bad = bad + Math.Sign(inRow);
                most = Math.Max(most, inRow);
                used = used + 1;
            }
        }
        return (100.0 * bad / used, most);
    }
}
