using System.Globalization;
using Field.Acquisition;
using Field.Office.Sections;
using Field.Plots;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Realtime.Velocity;

namespace Field.Office.Tables;

/// <summary>The tables that describe the line as it stands.</summary>
internal static class LineTables
{
    private const double TimeStep = 0.02;

    public static void Fold(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "x,y,recorded_fold,fold,planned_fold,near_offset_m,far_offset_m");
        // In order of position, since the frame's direction and origin can follow the order in which the shots arrived.
        IEnumerable<FoldBin> bins = line.Coverage.Bins
            .OrderBy(bin => Math.Round(line.Unit.FromMetres(bin.Centre.X), 2))
            .ThenBy(bin => Math.Round(line.Unit.FromMetres(bin.Centre.Y), 2));
        foreach (FoldBin bin in bins)
        {
            csv.Place(bin.Centre).Whole(bin.RecordedFold).Whole(bin.Fold).Whole(bin.PlannedFold)
                .Number(bin.NearOffset, 1).Number(bin.FarOffset, 1).EndRow();
        }
    }

    public static void Cdps(TextWriter writer, LineSnapshot line, LineFrame frame, CdpNumbering cdps)
    {
        var csv = new CsvWriter(writer, line.Unit, "cdp,station,x,y,distance_m,fold,box_cdp,cdp_numbers");
        foreach (FoldBin bin in line.Coverage.Bins.OrderBy(bin => cdps.At(bin.Number)))
        {
            double along = bin.Number * frame.BinWidth;
            csv.Whole(cdps[bin.Number]).Number(frame.StationAt(along), 2).Place(frame.At(along)).Number(along, 2).Whole(bin.Fold)
                .Whole(CdpNumber.OfBin(bin.Number)).Text(Spelling.Name(cdps.Source)).EndRow();
        }
    }

    public static void Traces(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "ffid,channel,flag");
        foreach (IGrouping<int, ShotSummary> record in line.Shots.GroupBy(shot => shot.Ffid).OrderBy(record => record.Key))
        {
            var rows = record.SelectMany(shot => shot.FaultyTraces)
                .SelectMany(trace => Labels.Flags(trace.Faults).Select(flag => (trace.Channel, Flag: flag)))
                .OrderBy(row => row.Channel).ThenBy(row => row.Flag, StringComparer.Ordinal);
            foreach (var (channel, flag) in rows)
                csv.Whole(record.Key).Whole(channel).Text(flag).EndRow();
        }
    }

    public static void Shots(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit,
            "ffid,verdict,faults,line,station,x,y,elevation_m,depth_m,uphole_s,traces,flagged_traces,unusable_traces,strength,rms,noise,"
            + "snr_db,dominant_hz,bandwidth_hz,time_shift_s,source_error_x_m,source_error_y_m,recorded_at,file,suspicion,repeat_likeness,"
            + "repeats,pilot_start_hz,pilot_end_hz,pilot_length_s,time_break_s,uphole_trace_s,shallow_rms,middle_rms,deep_rms,"
            + "notes,source_error_across_m");
        ILookup<int, string> notes = line.Notes.ToLookup(note => note.ShotId, note => note.Text);
        foreach (ShotSummary shot in line.Shots)
        {
            ShotAttributes measured = shot.Attributes;
            PilotShape? pilot = measured.Aux?.Pilot;
            csv.Whole(shot.Ffid).Text(Spelling.Name(shot.Grade)).Text(string.Join(' ', Labels.Flags(shot.Faults)))
                .Station(shot.Source.Station).Place(shot.Source.Position)
                .Number(shot.Source.Elevation, 2).Number(shot.Source.Depth, 2).Number(shot.Source.UpholeTime, 4)
                .Whole(shot.TraceCount).Whole(shot.FaultyTraces.Length).Whole(shot.UnusableTraces)
                .Number(measured.Strength, 2).Amplitude(measured.Rms).Amplitude(measured.Noise).Number(measured.SignalToNoiseDb, 1)
                .Number(measured.DominantHz, 1).Number(measured.BandwidthHz, 1).Number(measured.TimeShift, 4)
                .Number(measured.SourceErrorX, 1).Number(measured.SourceErrorY, 1)
                .Text(shot.RecordedAt?.ToString("s", CultureInfo.InvariantCulture)).Text(shot.Origin)
                .Text(string.Join(' ', Labels.Flags(measured.Suspicion))).Number(measured.RepeatLikeness, 2)
                .Whole(shot.Repeats).Number(pilot?.StartHz, 1).Number(pilot?.EndHz, 1)
                .Number(pilot?.Seconds is > 0 ? pilot.Seconds : null, 2)
                .Number(measured.Aux?.TimeBreak, 4).Number(measured.Aux?.Uphole, 4)
                .Amplitude(measured.ShallowRms).Amplitude(measured.MiddleRms).Amplitude(measured.DeepRms)
                .Text(string.Join("; ", notes[shot.Id])).Number(measured.SourceErrorAcross, 1).EndRow();
        }
    }

    public static void Velocity(TextWriter writer, LineSnapshot line, ModelGrid? grid, int everyNthTime = 1)
    {
        var csv = new CsvWriter(writer, line.Unit,
            "x,y,time_s,depth_m,v_int_mps,v_rms_mps,v_stack_mps,confidence,cdp,anomaly_percent,doubt,cdp_numbers,"
            + "datum_m,v_int_sigma_percent,inline,crossline");
        if (grid is null)
            return;
        Axis times = grid.Times(TimeStep * everyNthTime);
        bool hasSigma = grid.Model.HasSigma;
        string numbering = Spelling.Name(grid.Cdps.Source);
        foreach (Location place in grid.Locations)
        {
            (int Inline, int Crossline)? numbers = place.Cell is { } bin ? PatchGrid.Numbers(bin) : null;
            Point local = place.Cell is null ? new(place.Along, 0) : grid.Frame.Local(place.Position);
            double? datum = grid.Image.Floating is { Flat: not null } level ? level.At(local) : null;
            var sample = grid.Model.Under(place.Along);
            Doubt[] doubts = grid.Model.Columns[place.Column].Doubts;
            for (int i = 0; i < times.Count; i++)
            {
                double time = times[i];
                double At(Func<ModelColumn, float[]> quantity) => sample(quantity, time);
                csv.Place(place.Position).Number(time, 2).Number(At(c => c.Depth), 2)
                    .Number(At(c => c.Interval), 2).Number(At(c => c.Rms), 2).Number(At(c => c.Stacking), 2)
                    .Number(At(c => c.Confidence), 2).Whole(place.Cdp).Number(At(c => c.AnomalyPercent), 1)
                    .Text(Labels.Reason(doubts[grid.Model.Time.Nearest(time)]))
                    .Text(numbering).Number(datum, 2)
                    .Number(hasSigma ? At(c => c.SigmaPercent) : null, 2)
                    .Whole(numbers?.Inline).Whole(numbers?.Crossline).EndRow();
            }
        }
    }
}
