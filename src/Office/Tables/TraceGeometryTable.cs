using Field.Acquisition;
using Field.Office.Sections;
using Field.Plots;
using Field.Realtime.Engine;
using Field.Realtime.Shots;

namespace Field.Office.Tables;

/// <summary>All that the office must join to a trace of the recorder's files to stack it, read back a shot at a time.</summary>
internal static class TraceGeometryTable
{
    public static void Write(TextWriter writer, LineSnapshot line, TraceGeometry geometry, ILineView view, CancellationToken cancel)
    {
        var csv = new CsvWriter(writer, line.Unit,
            "ffid,channel,source_line,source_station,source_x,source_y,source_elevation_m,source_depth_m,"
            + "receiver_line,receiver_station,receiver_x,receiver_y,receiver_elevation_m,offset_m,cdp,cdp_x,cdp_y,inline,crossline,"
            + "source_static_ms,receiver_static_ms,static_ms,edit,reason");
        ILookup<int?, Correction> corrections = line.Corrections.ToLookup(correction => correction.ShotId);
        foreach (ShotSummary shot in line.Shots.OrderBy(shot => shot.Ffid))
        {
            cancel.ThrowIfCancellationRequested();
            if (view.ReadHeaders(shot.Id) is not var (header, verdict))
                continue;
            double recordShift = corrections[shot.Id].Latest<Correction.TimeShift>()?.Seconds ?? 0;
            foreach (int trace in Enumerable.Range(0, header.Traces.Length).OrderBy(trace => header.Traces[trace].Channel))
            {
                Site source = header.Source, receiver = header.Traces[trace].Receiver;
                TraceBin? bin = geometry.BinOf(shot, header, trace);
                double? atSource = bin is null ? null : geometry.Static(bin.Value, source, isSource: true);
                double? atReceiver = bin is null ? null : geometry.Static(bin.Value, receiver, isSource: false);
                double? whole = atSource + atReceiver + recordShift - header.Traces[trace].AppliedStatic;
                (string edit, string reason) = EditOf(verdict, trace);
                csv.Whole(header.Ffid).Whole(header.Traces[trace].Channel)
                    .Station(source.Station).Place(source.Position).Number(source.Elevation, 2).Number(source.Depth, 2)
                    .Station(receiver.Station).Place(receiver.Position).Number(receiver.Elevation, 2)
                    .Number(header.Offset(trace), 2).Whole(bin?.Cdp).Place(bin?.Centre)
                    .Whole(bin?.Lines?.Inline).Whole(bin?.Lines?.Crossline)
                    .Number(1000 * atSource, 2).Number(1000 * atReceiver, 2).Number(1000 * whole, 2)
                    .Text(edit).Text(reason).EndRow();
            }
        }
    }

    private static (string Edit, string Reason) EditOf(ShotVerdict verdict, int trace)
    {
        TraceFaults faults = verdict.Traces[trace].Faults;
        if (!verdict.IsUsable)
            return ("kill", string.Join(' ', Labels.Flags(verdict.Faults & (ShotVerdict.Spoiling | ShotVerdict.Idle))));
        if (!verdict.IsTraceUsable(trace))
            return ("kill", string.Join(' ', Labels.Flags(faults)));
        if (!GatherFile.IsFlipped(verdict, trace))
            return ("", "");
        return ("reverse", faults.HasFlag(TraceFaults.Reversed) ? "reversed" : verdict.Attributes.IsOpposed ? "opposed" : "polarity");
    }
}
