using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Realtime.Sources;

namespace Field.Realtime.Engine;

/// <summary>Where the journal keeps the bulk of each shot. Any thread may call it; null means that the entry is damaged.</summary>
internal interface IShotStore
{
    LineEvent.Judged? ReadJudged(long position);

    ShotRecord? ReadSamples(long position, ShotHeader header);

    /// <summary>A record stacked with its earlier repeats, if it has any.</summary>
    ShotRecord? Stacked(ShotRecord? newest, RepeatStack? stack)
    {
        if (newest is null || stack is null)
            return newest;
        ShotRecord[] earlier = [.. stack.Earlier
            .Select(one => ReadJudged(one.At) is { } judged ? ReadSamples(one.At, judged.Header) : null).OfType<ShotRecord>()];
        ShotRecord? whole = earlier.Length == stack.Earlier.Length ? stack.Of(earlier, newest) : null;
        Array.ForEach(earlier, record => record.Recycle());
        return whole;
    }
}

/// <summary>
/// A plan as the shots that it placed hold it. When lines are appended that leave those shots where they are, the longer plan takes its
/// place here, so that the shots need not each be told.
/// </summary>
internal sealed class PlanEdition(SurveyPlan plan)
{
    public SurveyPlan Plan { get; set; } = plan;
}

/// <summary>One version of a shot, small enough to keep for the whole line: how to read it back, and what was done to it since.</summary>
/// <param name="Edition">The plan that it was placed and checked by.</param>
/// <param name="SamplesAt">A position in the journal, as is <see cref="VerdictAt"/>.</param>
internal sealed record HeldShot(ShotSummary Summary, ShotDigest Digest, TimeAxis Time, PlanEdition Edition, long SamplesAt)
{
    public int Id => Summary.Id;

    public SurveyPlan Plan => Edition.Plan;

    public long VerdictAt { get; init; }

    /// <summary>Its headers as placed, for as long as something else keeps them in memory. After that it is placed again.</summary>
    [field: Transient]
    public WeakReference<ShotHeader>? Placed { get; init; }

    public RepeatStack? Stack { get; init; }

    /// <summary>Each record that it is made of, oldest first.</summary>
    public ImmutableArray<Repeat> Repeats =>
        [.. Stack?.Earlier ?? [], new Repeat(SamplesAt, Stack?.IsFlipped ?? Summary.Attributes.IsFlipped)];

    public bool IsRejected { get; init; }

    public ImmutableHashSet<int> RejectedChannels { get; init; } = [];

    /// <inheritdoc cref="LineEvent.Judged.Corrections"/>
    public ImmutableArray<Correction> Corrections { get; init; } = [];

    /// <summary>The geophysicist's, oldest first. Like rejections, they are laid over the verdict and need no new one.</summary>
    public ImmutableArray<GivenBreak> Breaks { get; init; } = [];

    public bool HasLostSamples { get; init; }

    /// <summary>It has brought the program down before, so it is counted and no stage is given it.</summary>
    public bool IsSetAside { get; init; }

    public bool IsChecked => !IsSetAside && !Summary.IsIdle;

    public bool CanBeJudgedAgain => !IsSetAside && !Summary.IsHeld;

    public bool BelongsInCube => Summary.IsPlaced && !HasLostSamples && !IsSetAside;

    /// <summary>Of the traces that make the fold, as is <see cref="Read"/>.</summary>
    public (ShotHeader Header, ShotVerdict Verdict)? ReadHeaders(IShotStore store) =>
        ReadMain(store) is var (_, main, verdict) ? (main.Header, verdict) : null;

    public CheckedShot? Read(IShotStore store) =>
        ReadMain(store) is var (whole, main, verdict) && ReadSamples(store, whole) is { } record
        ? new CheckedShot(Id, main.Of(record.Samples) with { AuxSamples = record.AuxSamples }, verdict)
        : null;

    public ShotRecord? ReadSamples(IShotStore store, ShotHeader recorded) => store.Stacked(store.ReadSamples(SamplesAt, recorded), Stack);

    public HeldShot After(LineEvent.Rejection edit) => edit.Channel is { } channel
        ? this with { RejectedChannels = edit.Rejected ? RejectedChannels.Add(channel) : RejectedChannels.Remove(channel) }
        : this with { IsRejected = edit.Rejected };

    /// <summary>Its journalled verdict, with the rejections and first breaks since, and under the contract in force.</summary>
    public ShotVerdict AsItStands(ShotHeader header, ShotVerdict verdict) =>
        WithEdits(header, verdict) with { Faults = Summary.Faults };

    public ShotVerdict WithEdits(ShotHeader header, ShotVerdict verdict)
    {
        verdict = CorrectedRecord.WithBreaks(header, verdict, Breaks, Corrections.Shift);
        if (IsRejected)
            verdict = verdict with { Faults = verdict.Faults | ShotFaults.Rejected };
        return RejectedChannels.IsEmpty ? verdict : verdict with
        {
            Traces = [.. verdict.Traces.Select((trace, i) => RejectedChannels.Contains(header.Traces[i].Channel)
                ? trace with { Faults = trace.Faults | TraceFaults.Rejected, Usable = false }
                : trace)],
        };
    }

    private (ShotHeader Whole, Component Main, ShotVerdict Verdict)? ReadMain(IShotStore store)
    {
        if (store.ReadJudged(VerdictAt) is not { } judged)
            return null;
        Component main = new(Summary.IsPlaced || !Corrections.IsEmpty ? Place(judged.Header) : judged.Header);
        return (judged.Header, main, main.Of(AsItStands(judged.Header, judged.Verdict)));
    }

    private ShotHeader Place(ShotHeader recorded) =>
        Placed is not null && Placed.TryGetTarget(out ShotHeader? header) ? header : Corrections.Place(recorded, Plan.Place).Header;
}

/// <summary>A record's sample interval in seconds, and its length.</summary>
internal readonly record struct TimeAxis(double Interval, int Count)
{
    public static TimeAxis Of(ShotHeader header) => new(header.SampleInterval, header.SampleCount);

    public override string ToString() => $"{Count} samples at {Interval * 1000:0.####} ms";
}
