using Field.Acquisition.Vibrators;
using Field.Realtime.Engine;
using Field.Realtime.Sources;

namespace Field.Office.Tables;

/// <summary>Each reported sweep of each vibrator, with its record and the limits that it broke.</summary>
internal static class VibratorTable
{
    public static void Write(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit,
            "ffid,line,station,vibrator,sweep,drive_percent,average_phase_deg,peak_phase_deg,"
            + "average_distortion_percent,peak_distortion_percent,"
            + "average_force_percent,peak_force_percent,stiffness,viscosity,x,y,centre_error_m,outside,warnings");
        foreach (VibratorVisit visit in line.Vibrators.Visits)
        {
            // A centre of gravity with no sweeps still gets its row.
            foreach (SweepReport sweep in visit.Sweeps.DefaultIfEmpty(new SweepReport(visit.Station)))
            {
                IEnumerable<string> outside = line.Vibrators.Broken(sweep).Select(measure => measure.Key)
                    .Concat(visit.Miss > line.Vibrators.Limits.PositionMetres ? ["position"] : []);
                csv.Whole(visit.Ffid).Station(visit.Station).Whole(sweep.Vibrator).Whole(sweep.Number).Number(sweep.Drive, 1)
                    .Number(sweep.AveragePhase, 1).Number(sweep.PeakPhase, 1).Number(sweep.AverageDistortion, 1)
                    .Number(sweep.PeakDistortion, 1)
                    .Number(sweep.AverageForce, 1).Number(sweep.PeakForce, 1).Number(sweep.Stiffness, 1).Number(sweep.Viscosity, 1)
                    .Number(sweep.Grid?.X, 2).Number(sweep.Grid?.Y, 2).Number(visit.Miss, 1)
                    .Text(string.Join(' ', outside)).Text(sweep.Warnings).EndRow();
            }
        }
    }
}
