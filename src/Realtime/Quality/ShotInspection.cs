using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// Runs the checks on one shot, in order. A charge against the source needs two witnesses; with one the shot is a suspect.
/// </summary>
internal sealed class ShotInspection(Gather gather, LineMemory memory, QualitySettings settings)
{
    /// <summary>A weak shot that keeps under this share of the usual first breaks has lost them.</summary>
    private const double LostBreaks = 0.5;

    private readonly List<string> failures = [];
    private ShotFaults faults;
    private ShotAttributes measured = new();
    private LocalModel usual = new([], default);
    private SourceVerdict source = new();
    private Picker? picker;
    private double[]? predicted;

    private double[]? Offsets => gather.Spread.HasOffsets && gather.Spread.Interval > 0 ? gather.Spread.Offsets : null;

    private double Rms => Robust.Median(gather.Traces.Where(trace => trace.IsSound).Select(trace => trace.Rms));

    /// <summary>A record of a few samples is too short to tell.</summary>
    private bool HasOnsets => gather.Blocks < 4 || picker is null || ShotLevels.Enough(gather, trace => trace.Onset >= 0);

    /// <param name="sensorsOnly">For a horizontal component, whose arrivals change sign and need not follow the vertical's.</param>
    public ShotVerdict Run(Func<MainsHum> hum, bool sensorsOnly)
    {
        bool isTest = false;
        Try("dead, hum, spikes and clipping", () => TraceScan.Run(gather, hum(), settings));
        Try("test records", () => isTest = TestRecords.IsOne(gather));
        if (isTest)
            return new ShotVerdict(faults, measured with { Rms = Rms }, TraceVerdicts()).AsTest();
        Try("first-break model", () => predicted = (usual = memory.Model.Around(gather.Header.Source)).Predict(gather));
        Try("onsets", () => (picker = new Picker(gather)).FindOnsets());
        Try("copied channels", () => Copies.Find(gather));
        Try("weak traces", () => Amplitudes.FindWeak(gather, settings));
        Try("known cabling faults", RecallCabling);
        Try("first breaks", () => Pick(Offsets, predicted));
        Try("noisy traces", () => Amplitudes.FindNoisy(gather, settings));
        if (sensorsOnly)
            return new ShotVerdict(faults, measured, TraceVerdicts());
        Try("silent channels", () => Amplitudes.FindSilent(gather));
        Try("timing and position", JudgeSource);
        Try("cabling", CheckCabling);
        Try("first breaks of a spoilt shot", ChargeSource);
        Try("polarity", () => Polarity.FindReversed(gather, memory.Reversals));
        Try("spectrum", MeasureSpectrum);
        ImmutableArray<TraceVerdict> traces = TraceVerdicts();
        Try("bad channels", () => CountChannels(traces));
        Try("levels", () => CheckLevels(traces));
        Try("the record's polarity", CheckPolarity);
        if (gather.Header.Gathered is not null && Offsets is not null && picker is { Rises.Length: > 0 })
            Try("clocks", () => traces = [.. traces.Zip(BreakLags.Measure(gather, picker.Rises), (one, lag) => one with { Lag = lag })]);
        if (measured.IsReversed && !settings.FlipReversed)
            traces = [.. traces.Select(trace => trace with { Usable = false })];
        // The screen then shows what the line expects beside what the shot gave.
        if ((faults & ShotVerdict.Spoiling) != 0 && predicted is not null)
            traces = [.. traces.Select((trace, i) => trace with { ExpectedBreak = (float)gather.Seconds(predicted[i]) })];
        if (failures.Count > 0)
            measured = measured with { FailedChecks = failures.Count, Failures = string.Join("; ", failures) };
        return ContractSettings.Grade(settings.Contract, new ShotVerdict(faults, measured, traces));
    }

    private void Try(string name, Action check)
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

    private void Pick(double[]? offsets, double[]? model, double late = 0)
    {
        if (!HasOnsets)
            return;
        picker?.Pick(offsets, model, gather.Sample(late));
        Amplitudes.MeasureAmbient(gather);
    }

    private Cabling[] Cables() =>
        Offsets is null
            ? [] : [.. gather.Spread.Cables.Where(cable => cable.Length >= 2).Select(cable => new Cabling(gather, cable, usual))];

    private void RecallCabling()
    {
        foreach (Cabling cable in memory.Wiring.IsEmpty ? [] : Cables())
            cable.Recall(memory.Wiring);
        ReceiverPlaces.FindMisplaced(gather, usual);
    }

    private void CheckCabling()
    {
        bool found = false;
        foreach (Cabling cable in Cables())
            found |= cable.FindRewired(source.Move);
        if (found)
        {
            Pick(Offsets, predicted);
            JudgeSource();
        }
    }

    private void JudgeSource()
    {
        if (Offsets is not null && HasOnsets)
            source = SourceVerdict.Of(gather, memory.Model, usual, settings);
    }

    private void ChargeSource()
    {
        measured = measured with
        {
            TimeShift = source.Shift,
            EarlierTimeShift = source.EarlierShift,
            SourceErrorX = source.Error.X,
            SourceErrorY = source.Error.Y,
            SourceErrorAcross = source.Across,
            ImpossibleSpeed = source.ImpossibleSpeed,
        };
        Charge(source.Charge, source.IsProven);
        if (source is { IsProven: true, Charge: ShotFaults.Timing })
            Pick(Offsets, predicted?.Select(sample => sample + source.Shift / gather.Header.SampleInterval).ToArray(), source.Shift);
        else if (source.IsProven || !double.IsNaN(source.EarlierShift))
            Pick([.. Enumerable.Range(0, gather.Traces.Length).Select(i => Reading.OfOnset(gather, i).At.DistanceTo(source.Move))], null);
    }

    private void Charge(ShotFaults charge, bool isProven)
    {
        if (charge == ShotFaults.None || (faults & ShotVerdict.Spoiling) != 0 || (!isProven && faults.HasFlag(ShotFaults.Suspect)))
            return;
        faults = (faults & ~ShotFaults.Suspect) | (isProven ? charge : ShotFaults.Suspect);
        measured = measured with { Suspicion = isProven ? ShotFaults.None : charge };
    }

    private void CheckPolarity()
    {
        var (near, far) = RecordPolarity.Measure(gather);
        // A hammer's repeat may be struck from the other side on purpose, and has been compared with the first blow.
        int signs = double.IsNaN(measured.RepeatLikeness) && (faults & (ShotVerdict.Spoiling | ShotFaults.Suspect)) == 0
            ? RecordPolarity.SignsOfReversal(near, far, usual) : 0;
        Charge(signs > 0 ? ShotFaults.Polarity : ShotFaults.None, isProven: signs == 2);
        measured = measured with { NearPhase = near, FarPhase = far, IsReversed = signs == 2 };
    }

    private void MeasureSpectrum()
    {
        var (dominant, bandwidth) = ShotSpectrum.Measure(gather);
        measured = measured with { DominantHz = dominant, BandwidthHz = bandwidth };
    }

    private ImmutableArray<TraceVerdict> TraceVerdicts()
    {
        var verdicts = new TraceVerdict[gather.Traces.Length];
        for (int i = 0; i < verdicts.Length; i++)
        {
            ref TraceState trace = ref gather.Traces[i];
            // One shot may mistake a reversal, so the trace is left out until another has shown it too.
            bool isFlipped = trace.Faults.Has(TraceFaults.Reversed) && settings.FlipReversed
                && memory.Reversals.HasShown(gather.Header.Traces[i]);
            var allowed = (isFlipped ? TraceFaults.Reversed : 0) | trace.Harmless;
            verdicts[i] = gather.Verdict(i) with { Usable = (trace.Faults & ~allowed) == 0 };
        }
        return ImmutableCollectionsMarshal.AsImmutableArray(verdicts);
    }

    private void CountChannels(ImmutableArray<TraceVerdict> traces)
    {
        var (percent, inRow) = ShotLevels.BadChannels(gather.Spread, traces);
        if (traces.Any(trace => (trace.Faults & (TraceFaults.Copy | TraceFaults.Miswired)) != 0))
            faults |= ShotFaults.Cabling;
        measured = measured with
        {
            BadPercent = percent,
            BadInRow = inRow,
            PickedPercent = 100.0 * traces.Count(trace => float.IsFinite(trace.FirstBreak)) / traces.Length,
            OverloadedPercent = 100.0 * gather.Overloaded / traces.Length,
        };
    }

    private void CheckLevels(ImmutableArray<TraceVerdict> traces)
    {
        ShotReadings shot = new(gather.Header, traces, gather.Spread);
        var (strength, isWeak) = ShotLevels.Strength(shot, source.Move, usual, settings);
        if (isWeak && ShotLevels.Strength(shot, source.Move, memory.Model.FormerlyAround(shot.Source), settings) is
            {
                Strength: > 0,
                IsWeak: false
            } former)
            (strength, isWeak) = former;
        // The witnesses of a misfire are the first breaks, and the energy: too little of it, or no more at one time than at another.
        bool hasLostBreaks = !HasOnsets
            || (isWeak && measured.PickedPercent < LostBreaks * Robust.Median(usual.Shots.Select(other => other.Attributes.PickedPercent)));
        bool hasNoEnergy = isWeak || (!HasOnsets && !(strength > 0) && !ShotLevels.Enough(gather, trace => trace.ShowsShot));
        if (hasLostBreaks || hasNoEnergy)
            Charge(ShotFaults.Misfire, hasLostBreaks && hasNoEnergy);

        double noise = ShotLevels.Noise(gather.Header, traces), rise = 20 * Math.Log10(noise / memory.Noise),
            clarity = ShotLevels.SignalToNoiseDb(gather);
        if (rise > settings.NoiseRiseDb * (memory.NoiseCount < 3 ? 1.5 : 1) && clarity < settings.AmpleSignalDb && !isWeak
            && (faults & ShotVerdict.Spoiling) == 0)
            faults |= ShotFaults.Noise;
        measured = measured with
        {
            Strength = strength,
            RepeatLikeness = gather.IsZeroPhase ? double.NaN : ShotLevels.RepeatLikeness(shot, usual),
            Rms = Rms,
            ShallowRms = ShotLevels.WindowRms(gather, 0),
            MiddleRms = ShotLevels.WindowRms(gather, 1),
            DeepRms = ShotLevels.WindowRms(gather, 2),
            Noise = noise,
            NoiseRiseDb = double.IsFinite(rise) ? rise : double.NaN,
            SignalToNoiseDb = clarity,
        };
    }
}
