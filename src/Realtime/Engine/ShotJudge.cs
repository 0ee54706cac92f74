using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Numerics;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Realtime.Sources;

namespace Field.Realtime.Engine;

/// <param name="Recorded">The header to journal: as read, with what the box has decided about it.</param>
/// <param name="Failure">Why the checks could not be run, where they could not.</param>
internal sealed record Judgement(ShotHeader Recorded, Placement Placement, ShotVerdict Verdict, string? Failure)
{
    public bool DoubtsPlace => Verdict.Faults.HasFlag(ShotFaults.Position) || Verdict.Attributes.Suspicion == ShotFaults.Position;

    /// <summary>A stack of repeats is upright, and the crew must still hear of a record in it that was not.</summary>
    public Judgement WithPolarityOf(ShotVerdict repeat) =>
        this with { Verdict = Verdict with { Faults = Verdict.Faults | (repeat.Faults & ShotFaults.Polarity) } };
}

/// <summary>Places and checks one record. Where its header and the plan name different sources, the first breaks choose.</summary>
internal sealed class ShotJudge(LinePositions positions, ShotChecker checker, Stages stages, LineSettings settings)
{
    private readonly PilotFinder pilots = new(settings.Vibroseis, settings.Pilot);

    [Transient]
    private Correlation? correlation;

    /// <summary>Of the newest production record.</summary>
    public SweptBand? Band { get; set; }

    /// <summary>The record to keep: a raw sweep correlated, and any other as it is. With a lack, it is raw and stays so.</summary>
    public (ShotRecord Record, string? Lack) Correlate(ShotRecord record)
    {
        PilotChoice? choice = null;
        string? failure = stages.Try("correlation", () =>
        {
            choice = pilots.Choose(record);
            correlation ??= new(Cores.Count);
            record = choice.Pilot is { } pilot ? correlation.Mended(choice.Record, pilot, choice.Lags, settings.Quality) : choice.Record;
        });
        return (record, failure is not null && choice is not null ? $"the box failed to correlate it: {failure}" : choice?.Lack);
    }

    /// <param name="previous">Gives the header of the record before, as journalled.</param>
    public Judgement Judge(ShotRecord record, ImmutableArray<Correction> corrections, Func<ShotHeader?> previous)
    {
        Judgement found = ChooseSource(record, corrections, previous);
        return found with { Verdict = corrections.Mark(found.Verdict) };
    }

    private Judgement ChooseSource(ShotRecord record, ImmutableArray<Correction> corrections, Func<ShotHeader?> previous)
    {
        Judgement stated = Check(record.Header.SourceIsStuck
            ? record with { Header = record.Header with { SourceIsStuck = false } } : record, corrections);
        if (!stated.Placement.IsDisputed || stated.Verdict.IsTest)
            return stated;

        bool planLeads = PlanLeads(record.Header, stated.Placement, previous());
        if (!planLeads && !stated.DoubtsPlace)
            return stated;
        Judgement logged = Check(record with { Header = record.Header with { SourceIsStuck = true } }, corrections);
        bool isBetter = planLeads ? !logged.DoubtsPlace || stated.DoubtsPlace : !logged.DoubtsPlace && logged.Verdict.IsUsable;
        return logged.Placement.IsPlaced && isBetter ? logged : stated;
    }

    /// <summary>
    /// Whether the plan's source holds unless the first breaks prefer the header's, and not the other way round. A table is kept as the
    /// crew shoots, while a pre-plot's numbers go wrong at the first reshoot, when the source also stands still.
    /// </summary>
    private bool PlanLeads(ShotHeader header, Placement stated, ShotHeader? before)
    {
        bool standsStill = before is not null
            && (before.Source.Position, before.Source.Station) == (header.Source.Position, header.Source.Station);
        bool wasStuck = before is { SourceIsStuck: true };
        return positions.Plan.IsLogged ? standsStill || wasStuck || stated.AreHeadersAstray : standsStill && wasStuck;
    }

    /// <summary>A record with no shot in it and no place, on a line whose shots have places, is a noise record and no misfire.</summary>
    public ShotVerdict WithNoiseRecords(ShotVerdict verdict, Placement placement) =>
        !placement.IsPlaced && positions.ExpectsPlaces && verdict.Faults.HasFlag(ShotFaults.Misfire)
            && !(verdict.Attributes.PickedPercent > 0)
            ? verdict.AsTest() : verdict;

    public static ShotVerdict Unchecked(ShotRecord record)
    {
        TraceVerdict spoiled = TraceVerdict.Unchecked with { Faults = TraceFaults.Nan, Usable = false };
        return new ShotVerdict(
            ShotFaults.None,
            new ShotAttributes(),
            [.. record.Samples.Select(trace => TensorPrimitives.IsFiniteAll(trace.Span) ? TraceVerdict.Unchecked : spoiled)]);
    }

    private Judgement Check(ShotRecord record, ImmutableArray<Correction> corrections)
    {
        ShotHeader recorded = record.Header;
        Placement placement = positions.Place(recorded, corrections);
        ShotVerdict? verdict = null;
        string? failure = stages.Try("checks", () =>
        {
            AuxReadings? aux = AuxTraces.Read(record);
            bool isPlanned = positions.Plan.IsVibrated(placement.Header.Source);
            if (recorded.Band is null && SweptBands.Of(record, aux, settings.Vibroseis, isPlanned, Band) is { } band)
                placement = positions.Place(recorded = recorded with { Band = band }, corrections);
            verdict = checker.Check(record with { Header = placement.Header });
            verdict = verdict with { Attributes = verdict.Attributes with { Aux = aux } };
        });
        return new Judgement(recorded, placement, WithNoiseRecords(verdict ?? Unchecked(record), placement), failure);
    }
}
