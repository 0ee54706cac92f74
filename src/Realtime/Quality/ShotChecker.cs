using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Judges each shot's traces against their neighbours, and the shot against the line's recent ones.</summary>
internal sealed class ShotChecker(QualitySettings settings)
{
    private readonly Reversals reversals = new();
    private LineHistory learnt = new(settings);
    private (double Interval, int Samples) setUp;

    // Kept from shot to shot, so a checker serves one thread at a time.
    private TraceState[] states = [];
    private MainsHum? hum;

    /// <summary>Changes nothing: the verdict depends only on the record and on what has been learnt.</summary>
    public ShotVerdict Check(ShotRecord record)
    {
        if (states.Length != record.Header.Traces.Length)
            states = new TraceState[record.Header.Traces.Length];
        using var gather = new Gather(record, states);
        List<string> failures = [];
        void Try(string name, Action check)
        {
            try
            {
                check();
            }
            catch (Exception fault) when (fault is not OutOfMemoryException)
            {
                // The shot and the other checks' results matter more. The monitor tells the crew.
                failures.Add($"{name}: {Words.Cause(fault)}");
            }
        }

        bool? fired = null;
        Try("dead, hum, spikes and clipping", () =>
        {
            if (hum is null || hum.Sampling != (gather.Length, record.Header.SampleInterval))
                hum = new MainsHum(gather.Length, record.Header.SampleInterval, settings);
            TraceScan.Run(gather, hum, settings);
        });
        Try("weak traces", () => Amplitudes.FindWeak(gather, settings));
        Try("first breaks", () =>
        {
            FirstBreaks.Pick(gather);
            fired = ShotLevels.HasShot(gather);
            if (fired == false)
                FirstBreaks.Forget(gather);
        });
        Try("noisy traces", () => Amplitudes.FindNoisy(gather, settings));
        Try("first breaks of noisy traces", () => FirstBreaks.DropNoisy(gather));
        Try("polarity", () => Polarity.FindReversed(gather, reversals));

        var verdict = new ShotVerdict(fired == false ? ShotFaults.Misfire : ShotFaults.None, new ShotAttributes(), TraceVerdicts(gather));
        ShotProfile? shot = null;
        Try("profile", () => shot = new ShotProfile(record.Header, verdict.Traces, gather.Spread));
        Try("bad channels", () => verdict = WithChannels(verdict, gather));
        Try("spectrum", () => verdict = WithSpectrum(verdict, gather));
        if (shot is not null)
        {
            Try("levels", () => verdict = WithLevels(verdict, gather, shot));
            Try("timing and position", () =>
                verdict = verdict.Faults.HasFlag(ShotFaults.Misfire) ? verdict : WithSource(verdict, gather, shot));
        }
        return failures.Count == 0 ? verdict
            : With(verdict, 0, verdict.Attributes with { FailedChecks = failures.Count, Failures = string.Join("; ", failures) });
    }

    /// <summary>Adds a checked shot to the history. Call it once for each shot, in order.</summary>
    public void Learn(ShotHeader header, ShotVerdict verdict)
    {
        // One spoilt record of another length is no new set-up.
        if (verdict.IsUsable)
            (learnt, setUp) = (HistoryFor(header), (header.SampleInterval, header.SampleCount));
        learnt.Add(new ShotProfile(header, verdict.Traces, new Spread(header)) { Attributes = verdict.Attributes }, verdict.Faults);
        reversals.Add(header, verdict);
    }

    /// <summary>A recorder that is set up anew may have another gain and delay too, so earlier shots are no guide.</summary>
    private LineHistory HistoryFor(ShotHeader header) => setUp.Samples == 0
        || (header.SampleInterval == setUp.Interval && Math.Abs(header.SampleCount - setUp.Samples) <= setUp.Samples / 50)
        ? learnt
        : new(settings);

    private ImmutableArray<TraceVerdict> TraceVerdicts(Gather gather)
    {
        var allowed = settings.FlipReversed ? TraceFaults.Reversed : TraceFaults.None;
        return ImmutableCollectionsMarshal.AsImmutableArray(Array.ConvertAll(gather.Traces, trace => new TraceVerdict(
            trace.Faults,
            Usable: (trace.Faults & ~allowed) == 0,
            FirstBreak: (float)gather.Seconds(trace.Break),
            ExpectedBreak: (float)gather.Seconds(trace.Expected),
            Rms: trace.Faults.HasFlag(TraceFaults.Nan) ? float.NaN : (float)Math.Min(trace.Rms, float.MaxValue),
            Noise: trace.Faults.HasFlag(TraceFaults.Nan) ? float.NaN : (float)Math.Min(trace.Noise, float.MaxValue))));
    }

    private ShotVerdict WithChannels(ShotVerdict verdict, Gather gather)
    {
        var (percent, inRow) = ShotLevels.BadChannels(gather);
        bool breach = percent > settings.Contract.MaxDeadPercent || inRow > settings.Contract.MaxDeadInRow;
        return With(verdict, breach ? ShotFaults.Contract : 0, verdict.Attributes with
        {
            BadPercent = percent,
            BadInRow = inRow,
            PickedPercent = 100.0 * gather.Traces.Count(trace => trace.Break >= 0) / gather.Traces.Length,
            OverloadedPercent = 100.0 * gather.Overloaded / gather.Traces.Length,
        });
    }

    private static ShotVerdict WithSpectrum(ShotVerdict verdict, Gather gather)
    {
        var (dominant, bandwidth) = ShotSpectrum.Measure(gather);
        return With(verdict, 0, verdict.Attributes with { DominantHz = dominant, BandwidthHz = bandwidth });
    }

    private ShotVerdict WithLevels(ShotVerdict verdict, Gather gather, ShotProfile shot)
    {
        var history = HistoryFor(gather.Header);
        var (strength, weak) = ShotLevels.Strength(shot, history.Usual, settings);
        if (weak && ShotLevels.Strength(shot, history.Former, settings) is { Strength: > 0, IsWeak: false } former)
            (strength, weak) = former;
        double rise = 20 * Math.Log10(shot.Noise / history.Noise), clarity = ShotLevels.SignalToNoiseDb(gather);
        bool noisy = rise > settings.NoiseRiseDb * (history.NoiseCount < 3 ? 1.5 : 1)
            && clarity < settings.AmpleSignalDb && !weak && verdict.IsUsable;
        var sound = gather.Traces.Where(trace => trace.IsSound);
        return With(verdict, (weak ? ShotFaults.Misfire : 0) | (noisy ? ShotFaults.Noise : 0), verdict.Attributes with
        {
            Strength = strength,
            Rms = Robust.Median(sound.Select(trace => trace.Rms)),
            Noise = shot.Noise,
            NoiseRiseDb = double.IsFinite(rise) ? rise : double.NaN,
            SignalToNoiseDb = clarity,
        });
    }

    private ShotVerdict WithSource(ShotVerdict verdict, Gather gather, ShotProfile shot)
    {
        bool faint = verdict.Attributes.Strength < 0.5 || verdict.Attributes.NoiseRiseDb > 6;
        var source = new SourceCheck(gather, shot, settings, faint).Judge(HistoryFor(gather.Header));
        return With(verdict, source.Fault, verdict.Attributes with
        {
            TimeShift = source.Shift,
            EarlierTimeShift = source.EarlierShift,
            SourceErrorX = source.Error.X,
            SourceErrorY = source.Error.Y,
            SourceErrorAcross = source.Across,
        });
    }

    private static ShotVerdict With(ShotVerdict verdict, ShotFaults more, ShotAttributes attributes) =>
        verdict with { Faults = verdict.Faults | more, Attributes = attributes };
}
