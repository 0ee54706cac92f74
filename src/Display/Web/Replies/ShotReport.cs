using Field.Plots;
using Field.Realtime.Engine;
using Field.Realtime.Shots;

namespace Field.Display.Web.Replies;

/// <summary>One shot, and one of its traces, in words and numbers.</summary>
internal sealed record ShotReport(
    int Id, int Ffid, int Position, string Origin, DateTime? RecordedAt, string? Station, bool IsPlaced, int Traces, int FlaggedTraces,
    string[] Flags, string[] Suspicions, int Repeats, bool HasAuxiliaries, string? Pilot, double? TimeBreakMs, double? UpholeMs,
    double Strength, double SignalToNoiseDb, double DominantHz, double TimeShiftMs, double SourceError, IEnumerable<string> Notes,
    string? Remedy, IEnumerable<ListedCorrection> Corrections, ShotReport.HeaderRow? Headers, ShotReport.TraceRow? Trace)
{
    public static ShotReport? Of(ILineView source, Query query)
    {
        LineSnapshot line = source.Snapshot;
        if (query.ShotIndex(line) is not { } index)
            return null;
        ShotSummary shot = line.Shots[index];
        ShotAttributes measured = shot.Attributes;
        return new(
            shot.Id,
            shot.Ffid,
            Position: index + 1,
            shot.Origin,
            shot.RecordedAt,
            Station: Labels.Station(shot.Source),
            shot.IsPlaced,
            Traces: shot.TraceCount,
            FlaggedTraces: shot.FaultyTraces.Length,
            Flags: Labels.Flags(shot.Faults),
            Suspicions: Labels.Flags(measured.Suspicion),
            shot.Repeats,
            HasAuxiliaries: measured.Aux is not null || shot.IsHeld,
            Pilot: measured.Aux?.Pilot?.ToString(),
            TimeBreakMs: 1000 * measured.Aux?.TimeBreak,
            UpholeMs: 1000 * measured.Aux?.Uphole,
            measured.Strength,
            measured.SignalToNoiseDb,
            measured.DominantHz,
            TimeShiftMs: 1000 * measured.TimeShift,
            SourceError: line.Unit.FromMetres(measured.SourceError()),
            Notes: line.Notes.Where(note => note.ShotId == shot.Id).Select(note => note.Text),
            Remedy: Remedies.Offer(line, shot),
            Corrections: line.Corrections.Of(shot.Id).Listed(),
            Headers: source.ReadHeaders(shot.Id) is not var (header, _) ? null : new(
                SampleIntervalMs: 1000 * header.SampleInterval,
                Samples: header.SampleCount,
                DelayMs: 1000 * header.Delay,
                Auxiliaries: header.Auxiliaries.Length,
                header.Source.Station?.Line,
                X: header.Source.Position?.X / line.Unit.InMetres,
                Y: header.Source.Position?.Y / line.Unit.InMetres,
                Elevation: header.Source.Elevation / line.Unit.InMetres,
                Depth: header.Source.Depth / line.Unit.InMetres),
            Trace: TraceOf(source, line, shot, query));
    }

    private static TraceRow? TraceOf(ILineView source, LineSnapshot line, ShotSummary shot, Query query)
    {
        int? position = query.Whole("trace", 1);
        int? channel = query.Whole("channel");
        double? along = query.Number("along");
        if ((position ?? channel ?? along) is null || source.ReadHeaders(shot.Id) is not ({ Traces.IsEmpty: false } header, var verdict))
            return null;
        double Miss(int trace) => position is not null ? Math.Abs(trace + 1.0 - position.Value)
            : channel is not null ? Math.Abs((double)header.Traces[trace].Channel - channel.Value)
            : header.Traces[trace].Receiver.Position is { } at && line.Frame is { } frame
                ? Math.Abs(frame.Along(at) - (along!.Value * line.Unit.InMetres)) / (2 * frame.BinWidth)
                : double.MaxValue;
        int index = Enumerable.Range(0, header.Traces.Length).MinBy(Miss);
        return Miss(index) >= 1 ? null : new(
            Position: index + 1,
            header.Traces[index].Channel,
            Station: Labels.Station(header.Traces[index].Receiver),
            Offset: header.Offset(index) / line.Unit.InMetres,
            Flags: Labels.Flags(verdict.Traces[index].Faults),
            verdict.Traces[index].Usable,
            FirstBreakMs: 1000.0 * verdict.Traces[index].FirstBreak);
    }

    internal sealed record HeaderRow(
        double SampleIntervalMs, int Samples, double DelayMs, int Auxiliaries, string? Line, double? X, double? Y, double? Elevation,
        double? Depth);

    internal sealed record TraceRow(
        int Position, int Channel, string? Station, double? Offset, string[] Flags, bool Usable, double FirstBreakMs);
}
