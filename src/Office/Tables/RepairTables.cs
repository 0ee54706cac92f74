using Field.Plots;
using Field.Realtime.Engine;
using Field.Realtime.Shots;

namespace Field.Office.Tables;

/// <summary>The tables of what the crew should go back for, and of what the processor should edit.</summary>
internal static class RepairTables
{
    public static void Reshoots(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "line,station,x,y,reason,ffid,alert");
        foreach (var (source, reason, ffid, alert) in Repairs.Reshoots(line))
            csv.Station(source.Station).Place(source.Position).Text(reason).Whole(ffid).Whole(alert).EndRow();
    }

    /// <summary>Runs of channels with one fate. A record that is lost as a whole has no channels.</summary>
    public static void Edits(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "ffid,first_channel,last_channel,edit,reason");
        foreach (ShotSummary shot in line.Shots.OrderBy(shot => shot.Ffid))
        {
            if (shot.Grade == ShotGrade.Unusable)
            {
                csv.Whole(shot.Ffid).Whole(null).Whole(null).Text("kill").Text(shot.Spoilers).EndRow();
                continue;
            }
            if (shot.Attributes.IsFlipped)
                csv.Whole(shot.Ffid).Whole(null).Whole(null).Text("reverse").Text(shot.Attributes.IsOpposed ? "opposed" : "polarity")
                    .EndRow();
            FaultyTrace[] traces = [.. shot.FaultyTraces
                .Where(trace => !trace.Usable || trace.Faults.HasFlag(TraceFaults.Reversed)).OrderBy(trace => trace.Channel)];
            for (int first = 0, last; first < traces.Length; first = last + 1)
            {
                last = first;
                while (last + 1 < traces.Length && traces[last + 1] == traces[last] with { Channel = traces[last].Channel + 1 })
                    last++;
                csv.Whole(shot.Ffid).Whole(traces[first].Channel).Whole(traces[last].Channel)
                    .Text(traces[first].Usable ? "reverse" : "kill").Text(string.Join(' ', Labels.Flags(traces[first].Faults))).EndRow();
            }
        }
    }

    public static void Holes(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "alert,from_x,from_y,to_x,to_y,message,action");
        foreach (var (alert, hole) in Repairs.Holes(line))
            csv.Whole(alert.Id).Place(hole.From).Place(hole.To).Text(alert.Finding.Message).Text(alert.Finding.Action).EndRow();
    }

    public static void BadStations(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "line,station,x,y,channel,alert,state,message,to_do");
        foreach (var (alert, site, channel, toDo) in Repairs.BadStations(line))
            csv.Station(site.Station).Place(site.Position).Whole(channel).Whole(alert.Id).Text(Spelling.Name(alert.State))
                .Text(alert.Finding.Message).Text(toDo).EndRow();
    }
}
