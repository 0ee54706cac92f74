using System.Numerics.Tensors;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Realtime.Statics;

namespace Field.Realtime.Conditioning;

/// <summary>What a few sample shots say of a line, before any velocity analysis. SI units; NaN means that they do not say.</summary>
/// <param name="Frequency">The dominant frequency of the body waves.</param>
/// <param name="DirectVelocity">From the first breaks near the source.</param>
/// <param name="FarVelocity">From the first breaks far from it.</param>
internal sealed record RecordSurvey(
    double SampleInterval, double RecordEnd, double Frequency, double DirectVelocity, double FarVelocity, double MaxOffset,
    double Elevation)
{
    private const int SpectraPerShot = 24;

    public NearSurfaceSurvey Ground { get; init; } = new([]);

    public TraceRuns Runs { get; init; } = TraceRuns.None;

    /// <summary>Null where nothing is coherent along hyperbolas.</summary>
    public ReflectionBand? Band { get; init; }

    /// <summary>Where the sweep's signal ends, on a vibroseis line.</summary>
    public double TopFrequency { get; init; } = double.NaN;

    /// <summary>A trace whose first break comes after this share of the record has no room for reflections.</summary>
    private const double LatestBreak = 0.85;

    // In m/s. An apparent velocity outside these comes from wrong breaks or wrong geometry.
    private const double FastestBreaks = 8000, SlowestBreaks = 60;

    // The spectrum's window, in multiples of the first break's time: from just before it until about when ground roll can arrive.
    private const double WindowStart = 0.8, WindowLength = 1.4;

    // The reflections' band is sought from so many cycles in the record, up to where a recorder's anti-alias filter begins.
    private const double FewestCycles = 12, MostCyclesPerSample = 0.4;

    // With no first breaks to go by, a spread shorter than so many metres is taken to be on soil and a longer one on rock, in m/s.
    private const int ShortSpread = 300, SoilVelocity = 400, RockVelocity = 1800;

    public bool IsShort => MaxOffset < ShortSpread;

    /// <summary>The direct wave's, or else a guess.</summary>
    public double SurfaceVelocity => double.IsFinite(DirectVelocity) ? DirectVelocity : IsShort ? SoilVelocity : RockVelocity;

    /// <summary>Null with no shot.</summary>
    /// <param name="sample">Placed, each with a usable trace. It is read three times, so samples need not outlast their turn.</param>
    public static RecordSurvey? Of(IEnumerable<CheckedShot> sample)
    {
        if (sample.ToArray() is not [_, ..] shots)
            return null;

        // Of two equally common settings, a line keeps the finer interval and the longer record.
        double interval = shots.Select(s => s.Record.Header.SampleInterval).LowerMedian();
        double end = Robust.Quantile(shots.Select(s => EndOf(s.Record.Header)), 0.5, QuantileRule.Upper);
        List<(double Offset, double Break)> traces = [.. shots.SelectMany(Breaks).OrderBy(trace => trace.Offset)];
        double longest = traces.Where(trace => !(trace.Break > LatestBreak * end)).Select(trace => trace.Offset)
            .DefaultIfEmpty(traces[0].Offset).Max();
        traces.RemoveAll(trace => !(trace.Break > 0) || trace.Offset > longest);
        var survey = new RecordSurvey(
            interval,
            end,
            DominantFrequency(sample, 2 * shots.Count(shot => shot.Record.Header.Band is not null) > shots.Length, interval, longest),
            ApparentVelocity(traces.GetRange(0, traces.Count / 4)),
            ApparentVelocity(traces.GetRange(traces.Count / 2, traces.Count / 2)),
            longest,
            Robust.Median(shots.SelectMany(s => s.Record.Header.Traces).Select(t => (double?)t.Receiver.Elevation).OfType<double>()))
        {
            Ground = new(shots),
            TopFrequency = Robust.Median(shots.Select(shot => shot.Record.Header.Band?.HighHz ?? double.NaN)),
            Runs = TraceRuns.Of(sample.Where(shot => shot.Record.Header.SampleInterval == interval), longest),
        };
        (double, double) frequencies = (FewestCycles / end, double.MinNumber(MostCyclesPerSample / interval, survey.TopFrequency));
        return survey with { Band = ReflectionBand.Of(survey.Runs, frequencies, survey.SurfaceVelocity) };
    }

    private static double EndOf(Acquisition.ShotHeader header) => header.Delay + ((header.SampleCount - 1) * header.SampleInterval);

    private static IEnumerable<(double Offset, double Break)> Breaks(CheckedShot shot) => Enumerable.Range(0, shot.Verdict.Traces.Length)
        .Where(trace => shot.Verdict.IsTraceUsable(trace) && shot.Record.Header.Offset(trace) is not null)
        .Select(trace => (shot.Record.Header.Offset(trace)!.Value, (double)shot.Verdict.Traces[trace].ExpectedBreak));

    // The median slope over short runs, which neither a few wrong breaks nor a jump to a later arrival can move.
    private static double ApparentVelocity(List<(double Offset, double Break)> traces)
    {
        int lag = 1 + (traces.Count / 8);
        double slowness = Robust.Median(traces.Zip(traces.Skip(lag), (near, far) => (far.Break - near.Break) / (far.Offset - near.Offset)));
        return slowness is > 1 / FastestBreaks and < 1 / SlowestBreaks ? 1 / slowness : double.NaN;
    }

    // Ground roll travels at under half the speed of the first arrival, so up to twice the first break's time a trace holds body waves.
    private static double DominantFrequency(IEnumerable<CheckedShot> shots, bool areSwept, double interval, double longest)
    {
        const int Length = 2048;
        double[] power = new double[Length / 2];
        float[] buffer = new float[Length];
        foreach (CheckedShot shot in shots.Where(s => s.Record.Header.SampleInterval == interval))
        {
            Acquisition.ShotHeader header = shot.Record.Header;
            int[] far = [.. Enumerable.Range(0, header.Traces.Length)
                .Where(trace => shot.Verdict.IsTraceUsable(trace) && header.Offset(trace) is { } x && x >= longest / 3 && x <= longest)];
            for (int pick = 0; pick < far.Length; pick += 1 + (far.Length / SpectraPerShot))
            {
                double onset = shot.Verdict.Traces[far[pick]].ExpectedBreak;
                int first = onset > 0 ? Math.Clamp((int)(((WindowStart * onset) - header.Delay) / interval), 0, header.SampleCount - 1) : 0;
                int count = Math.Min(
                    onset > 0 ? Math.Clamp((int)(WindowLength * onset / interval), 48, Length) : Length, header.SampleCount - first);
                AddSpectrum(shot.Record.Samples[far[pick]].Span.Slice(first, count), buffer, power);
            }
        }

        // A sweep's power falls slowly across its band, and is greatest at the foot, where the ground roll is. Amplitudes weigh it evenly.
        if (areSwept)
            power = Array.ConvertAll(power, Math.Sqrt);

        // The centroid of what stands above a quarter of the peak leaves out the noise floor.
        double floor = power.Max() / 4;
        double[] above = [.. power.Select(value => Math.Max(value - floor, 0))];
        return above.Select((value, i) => i * value).Sum() / above.Sum() / (Length * interval);
    }

    private static void AddSpectrum(ReadOnlySpan<float> samples, float[] buffer, double[] power)
    {
        Array.Clear(buffer);
        double mean = TensorPrimitives.Sum(samples) / samples.Length, peak = TensorPrimitives.MaxMagnitude(samples), energy = 0;
        for (int i = 0; i < samples.Length; i++)
        {
            double value = (samples[i] - mean) / peak * Math.Min(1, 8.0 * Math.Min(i + 0.5, samples.Length - i - 0.5) / samples.Length);
            buffer[i] = (float)value;
            energy += value * value;
        }
        if (!(energy > 0) || !double.IsFinite(energy))
            return;
        Span<float> spectrum = stackalloc float[power.Length];
        QuickFourier.Power(buffer, spectrum);
        for (int i = 1; i < power.Length; i++)
            power[i] += spectrum[i] / energy;
    }
}
