using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Refraction;
using Field.Realtime.Shots;

namespace Field.Office.Tables;

/// <summary>One trace's first break, with no statics.</summary>
/// <param name="DominantHz">Of its shot; NaN where that was not measured.</param>
internal readonly record struct FirstBreakPick(ShotHeader Header, int Trace, TraceVerdict Verdict, double DominantHz)
{
    public Site Receiver => Header.Traces[Trace].Receiver;
}

/// <summary>The first breaks of the usable shots, read back from the job a shot at a time.</summary>
internal sealed class FirstBreakTables(LineSnapshot line, ILineView view, CancellationToken cancel)
{
    public void Csv(TextWriter writer)
    {
        var csv = new CsvWriter(writer, line.Unit, "ffid,channel,time_s,weight,offset_m,source_m,receiver_m,model_s");
        LineFrame? frame = line.Frame is { IsAreal: false } ? line.Frame : null;
        Func<ShotHeader, double[]>? model = frame is not null && line.Image?.Statics?.Section is { Columns.Count: > 0 } section
            ? SectionTimes.Through(section, frame)
            : null;
        (ShotHeader? Shot, double[]? Times) last = default;
        foreach (var (header, trace, verdict, _) in Picks())
        {
            if (!ReferenceEquals(header, last.Shot))
                last = (header, model?.Invoke(header));
            csv.Whole(header.Ffid).Whole(header.Traces[trace].Channel).Number(verdict.FirstBreak, 5).Number(verdict.Weight, 3)
                .Number(header.Offset(trace), 2).Number(Along(header.Source), 2).Number(Along(header.Traces[trace].Receiver), 2)
                .Number(last.Times?[trace], 5).EndRow();
        }

        double? Along(Site site) => site.Position is { } place ? frame?.Along(place) : null;
    }

    public void Sgt(TextWriter writer)
    {
        if (line.Frame is { } frame)
            new GimliPicks(line, frame, Picks()).Write(writer);
    }

    private IEnumerable<FirstBreakPick> Picks()
    {
        foreach (ShotSummary shot in line.Shots.Where(shot => shot.IsUsable).OrderBy(shot => shot.Ffid))
        {
            cancel.ThrowIfCancellationRequested();
            if (view.ReadHeaders(shot.Id) is not var (header, verdict))
                continue;
            foreach (int trace in Enumerable.Range(0, header.Traces.Length).OrderBy(trace => header.Traces[trace].Channel))
            {
                TraceVerdict judged = verdict.Traces[trace];
                if (!float.IsFinite(judged.FirstBreak) || judged.Faults.HasFlag(TraceFaults.Rejected))
                    continue;
                float time = judged.FirstBreak - header.Traces[trace].AppliedStatic;
                yield return new(header, trace, judged with { FirstBreak = time }, shot.Attributes.DominantHz);
            }
        }
    }
}
