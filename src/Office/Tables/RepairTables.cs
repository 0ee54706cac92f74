using System.Globalization;
using Field.Realtime.Engine;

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

    /// <summary>
    /// Runs of channels with one fate, and then the corrections in force. A record that is lost as a whole has no channels.
    /// </summary>
    public static void Edits(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "ffid,first_channel,last_channel,edit,reason,time_s,x,y,stations,correction,made_at");
        foreach (Edit edit in Edit.OfChecks(line).Concat(Edit.OfCorrections(line.Corrections)))
        {
            csv.Whole(edit.Ffid).Whole(edit.FirstChannel).Whole(edit.LastChannel).Text(edit.Name).Text(edit.Reason)
                .Number(edit.Time, 5).Place(edit.Place).Whole(edit.Stations).Whole(edit.Correction?.Number)
                .Text(edit.Correction?.At?.ToString("s", CultureInfo.InvariantCulture)).EndRow();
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
