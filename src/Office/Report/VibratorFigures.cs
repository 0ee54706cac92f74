using Field.Acquisition.Vibrators;
using Field.Realtime.Numerics;
using Field.Realtime.Sources;

namespace Field.Office.Report;

/// <summary>The report's table and figures of the vibrators.</summary>
internal static class VibratorFigures
{
    public static Html Table(VibratorLog log) => Html.Table(
        ["Vibrator ", "Sweeps ", "Phase (°) ", "Distortion (%) ", "Force (%) ", "Outside limits "],
        log.Visits.SelectMany(visit => visit.Sweeps).GroupBy(sweep => sweep.Vibrator).OrderBy(sweeps => sweeps.Key)
            .Select(sweeps => (object[])
        [
            $"{sweeps.Key}", sweeps.Count(),
            .. SweepMeasure.All.Select(measure => Spelling.Number(Robust.Median(sweeps.Select(measure.Of)), 1)).Chunk(2)
                .Select(pair => string.Join(" / ", pair)),
            sweeps.Count(sweep => log.Broken(sweep).Any()),
        ]));

    /// <summary>A row of dots for each vibrator, so that one bad vibrator is a row of marks and bad ground is a column.</summary>
    public static Html Chart(VibratorLog log)
    {
        const int RowHeight = 14;
        int[] fleet = [.. log.Vibrators];
        var across = Ruler.Round(
            "Source station", log.Visits.Min(visit => visit.Station.Point) - 1, log.Visits.Max(visit => visit.Station.Point) + 1, 10);
        Ruler down = new("Vibrator", fleet.Length - 0.5, -0.5, [.. fleet.Select((vibrator, row) => ((double)row, $"{vibrator}"))]);
        IEnumerable<(double, double)> Dots(Func<SweepReport, bool> which) => log.Visits.SelectMany(visit => visit.Sweeps).Where(which)
            .Select(sweep => (sweep.Station.Point, (double)Array.IndexOf(fleet, sweep.Vibrator!.Value)));
        return new Plot(across, down, RowHeight * Math.Max(fleet.Length, 4))
            .Dots("dot", Dots(sweep => !log.Broken(sweep).Any())).Legend("dot", "Within limits")
            .Dots("dot bad", Dots(sweep => log.Broken(sweep).Any())).Legend("dot bad", "Outside")
            .Figure("Each vibrator at each station. A row of marks is a vibrator at fault, and a column is the ground.");
    }
}
