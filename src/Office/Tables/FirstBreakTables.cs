using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Refraction;
using Field.Realtime.Shots;

namespace Field.Office.Tables;

/// <summary>The first breaks of the usable shots, read back from the job a shot at a time.</summary>
internal sealed class FirstBreakTables(LineSnapshot line, ILineView view, CancellationToken cancel)
{
    public void Csv(TextWriter writer)
    {
        var csv = new CsvWriter(writer, line.Unit, "ffid,channel,time_s,weight,offset_m,source_m,receiver_m,model_s");
        LineFrame? frame = line.Frame is { IsAreal: false } ? line.Frame : null;
        Func<ShotHeader, double[]>? model = frame is not null && line.Image?.Statics?.Section is { Columns.IsEmpty: false } section
            ? SectionTimes.Through(section, frame)
            : null;
        (ShotHeader? Shot, double[]? Times) last = default;
        foreach (var (header, trace, verdict) in Picks())
        {
            if (!ReferenceEquals(header, last.Shot))
                last = (header, model?.Invoke(header));
            csv.Whole(header.Ffid).Whole(header.Traces[trace].Channel).Number(verdict.FirstBreak, 5).Number(verdict.Weight, 3)
                .Number(header.Offset(trace), 2).Number(Along(header.Source), 2).Number(Along(header.Traces[trace].Receiver), 2)
                .Number(last.Times?[trace], 5).EndRow();
        }

        double? Along(Site site) => site.Position is { } place ? frame?.Along(place) : null;
    }

    /// <summary>
    /// pyGIMLi's unified format: a list of places in metres, then each time with the numbers of its source and receiver in that list,
    /// counted from 1. On a line a place is its distance along it and its elevation. Nothing is written where no pick has a place.
    /// </summary>
    public void Sgt(TextWriter writer)
    {
        if (line.Frame is not { } frame)
            return;
        (double X, double Y, double Z) Place(Site site)
        {
            (Point at, double height) = (site.Position.GetValueOrDefault(),
                Math.Round((site.Elevation ?? 0) - (double)(site.Depth ?? 0), 2));
            return frame.IsAreal ? (Math.Round(at.X, 2), Math.Round(at.Y, 2), height) : (Math.Round(frame.Along(at), 2), height, 0);
        }
        // A ray needs two places, and some time to pass between them.
        var rays = Picks().Where(pick => pick.Header.Midpoint(pick.Trace) is not null && pick.Verdict.FirstBreak > 0)
            .Select(pick => (Source: Place(pick.Header.Source), Receiver: Place(pick.Header.Traces[pick.Trace].Receiver),
                pick.Verdict.FirstBreak))
            .Where(ray => ray.Source != ray.Receiver);
        HashSet<(double X, double Y, double Z)> places = [];
        long count = 0;
        foreach (var (source, receiver, _) in rays)
        {
            places.Add(source);
            places.Add(receiver);
            count++;
        }
        if (count == 0)
            return;

        var numbers = places.Order().Index().ToDictionary(place => place.Item, place => place.Index + 1);
        writer.WriteLine($"{numbers.Count} # shot/geophone points\n{(frame.IsAreal ? "#x y z" : "#x y")}");
        foreach (var (x, y, z) in places.Order())
            writer.WriteLine($"{Spelling.Number(x, 2)} {Spelling.Number(y, 2)}{(frame.IsAreal ? $" {Spelling.Number(z, 2)}" : "")}");
        writer.WriteLine($"{count} # measurements\n#s g t");
        foreach (var (source, receiver, time) in rays)
        {
            if (count-- == 0 || !numbers.TryGetValue(source, out int s) || !numbers.TryGetValue(receiver, out int g))
                throw Changed();
            writer.WriteLine($"{s} {g} {Spelling.Number(time, 5)}");
        }
        if (count > 0)
            throw Changed();

        static IOException Changed() => new("a damaged shot read differently the second time; export again");
    }

    private IEnumerable<(ShotHeader Header, int Trace, TraceVerdict Verdict)> Picks()
    {
        foreach (ShotSummary shot in line.Shots.Where(shot => shot.IsUsable).OrderBy(shot => shot.Ffid))
        {
            cancel.ThrowIfCancellationRequested();
            if (view.ReadHeaders(shot.Id) is not var (header, verdict))
                continue;
            foreach (int trace in Enumerable.Range(0, header.Traces.Length).OrderBy(trace => header.Traces[trace].Channel))
            {
                if (verdict.Traces[trace] is var judged && float.IsFinite(judged.FirstBreak)
                    && !judged.Faults.HasFlag(TraceFaults.Rejected))
                    yield return (header, trace, judged with { FirstBreak = judged.FirstBreak - header.Traces[trace].AppliedStatic });
            }
        }
    }
}
