using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Realtime.Sources;

namespace Field.Realtime.Engine;

// How a record becomes an event. None of this changes the line.
internal sealed partial class LineEngine
{
    /// <summary>Where the journal holds the settings in force.</summary>
    private long settingsAt;

    /// <summary>The uncorrelated records that were held under earlier settings than these, which may have what they lacked.</summary>
    public IEnumerable<HeldShot> Releasable => shots.Values.Where(shot => shot.Summary.IsHeld && shot.SamplesAt < settingsAt);

    /// <param name="setAside">Give the record to no stage.</param>
    /// <returns>The event, and the samples to journal with it, which for a raw sweep are new ones for the caller to recycle.</returns>
    public (LineEvent.ShotTaken Taken, ShotRecord Kept) Judge(ShotRecord record, ShotDigest digest, bool setAside = false)
    {
        int id = Arrivals + 1;
        record = positions.UtmZone is { } zone ? Utm.InZone(record, zone) : record;
        if (setAside)
            return (new(id, record.Header, ShotJudge.Unchecked(record), digest) { Failure = "it was set aside" }, record);
        record = WithPlannedChannels(record);
        (record, string? lack) = judge.Correlate(record);
        HeldShot? former = FormerVersion(record.Header);
        ImmutableArray<Correction> corrections = former is not null ? InheritedFrom(former, record.Header)
            : CorrectedAs(digest) is { } same ? CheckedUnder(same) : [];
        Judgement found = lack is null ? judge.Judge(record, corrections, () => HeaderOf(Arrivals))
            : new(record.Header, positions.Place(record.Header),
                ShotJudge.Unchecked(record) with { Faults = ShotFaults.Uncorrelated, Attributes = new() { Lack = lack } }, null);
        double reach = Frame?.BinWidth ?? 0.25;
        LineEvent.ShotTaken taken = new(id, found.Recorded, found.Verdict, digest)
        {
            Replaces = record.Header.Gathered is not null ? former?.Id
                : CorrectedAs(digest) ?? arrivals.Replaced(found.Placement.Header, found.Verdict.IsTest, digest, Frame, shots)?.Id,
            Warnings = record.Warnings,
            Damage = record.Damage,
            Failure = found.Failure,
            Corrections = corrections,
        };
        taken = WithRemarkOnParts(taken);
        bool mayJoin = settings.Repeats.Stack != StackMethod.None && found is { Verdict.IsUsable: true, Placement.IsPlaced: true };
        return (mayJoin ? Joined(taken, record, found.Placement.Header, reach / 2) : taken, record);
    }

    /// <summary>
    /// A sound record joins the sound shot at its point, unless the source has been elsewhere since. The stack is then checked as a
    /// whole. A record that comes again with other headers keeps its place in its stack.
    /// </summary>
    private LineEvent.ShotTaken Joined(LineEvent.ShotTaken taken, ShotRecord record, ShotHeader placed, double reach)
    {
        HeldShot? replaced = shots.GetValueOrDefault(taken.Replaces ?? 0);
        bool comesAgain = taken.Header.Gathered is null && replaced?.Digest.Samples == taken.Digest.Samples;
        HeldShot? joined = comesAgain ? replaced : LastSoundAt(placed.Source.Position!.Value, reach);

        // What was corrected on one record need not hold for the next.
        if (joined?.ReadHeaders(store) is not var (header, _) || (!comesAgain && Corrections.Of(joined.Id).Any()))
            return taken;
        ImmutableArray<Repeat> earlier = comesAgain ? joined.Repeats[..^1] : joined.Repeats;
        if (earlier.IsEmpty || !RepeatStack.AreRepeats(header, new Component(placed).Header, reach))
            return taken;
        RepeatStack stack = new(settings.Repeats.Stack, settings.Repeats.WindowMs / 1000, earlier, taken.Verdict.Attributes.IsFlipped);
        if (store.Stacked(record with { Header = taken.Header with { Repeats = earlier.Length + 1 } }, stack) is not { } whole)
            return taken;
        Judgement found = judge.Judge(whole, taken.Corrections, () => HeaderOf(Arrivals)).WithPolarityOf(taken.Verdict);
        whole.Recycle();
        return found.Verdict.IsUsable
            ? taken with { Header = found.Recorded, Verdict = found.Verdict, Replaces = joined.Id, Stack = stack } : taken;
    }

    private HeldShot? LastSoundAt(Point source, double reach) =>
        Enumerable.Range(0, Arrivals).Select(back => shots.GetValueOrDefault(Arrivals - back)).OfType<HeldShot>()
            .Where(shot => shot.BelongsInCube && !gathered.Outgrown.Contains(shot.Id))
            .TakeWhile(shot => shot.Summary.Source.Position?.DistanceTo(source) < reach)
            .FirstOrDefault(shot => (shot.Summary.Faults & ShotVerdict.Spoiling) == 0);

    private IEnumerable<Inference> SourceInferred() => judge.Band is { } band
        ? [new("Source", $"vibroseis, {band.Evidence}; signal from {band.LowHz:0} to {band.HighHz:0} Hz")]
        : [];

    private ShotHeader? HeaderOf(int id) => shots.TryGetValue(id, out HeldShot? shot) ? store.ReadJudged(shot.VerdictAt)?.Header : null;
}
