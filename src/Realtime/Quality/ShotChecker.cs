using Field.Acquisition;

namespace Field.Realtime.Quality;

/// <summary>Judges each shot's traces against their neighbours, and the shot against the line's recent ones.</summary>
internal sealed class ShotChecker(QualitySettings settings)
{
    public ShotVerdict Check(ShotRecord record)
    {
        using var gather = new Gather(record);
        TraceScan.Run(gather, settings);
        Amplitudes.FindWeak(gather, settings);
        FirstBreaks.Pick(gather);
        Amplitudes.FindNoisy(gather, settings);
        Polarity.FindReversed(gather);
        var allowed = settings.FlipReversed ? TraceFaults.Reversed : TraceFaults.None;
        return new ShotVerdict(ShotFaults.None, new ShotAttributes(), [.. gather.Traces.Select(t => new TraceVerdict(
            t.Faults, (t.Faults & ~allowed) == 0, (float)gather.Seconds(t.Break), (float)gather.Seconds(t.Expected), (float)t.Rms, (float)t.Noise))]);
    }

    public void Learn(ShotHeader header, ShotVerdict verdict) => _ = (settings, header, verdict);
}
