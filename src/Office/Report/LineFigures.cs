using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Frame;

namespace Field.Office.Report;

/// <summary>The report's figures of production and fold.</summary>
internal static class LineFigures
{
    private const int MostPoints = 1200;

    /// <summary>The axis that the fold and the sections share: stations where the line has them, or else distance.</summary>
    public static Ruler Along(LineSnapshot line, LineFrame frame)
    {
        IEnumerable<int> bins = line.Coverage.Bins.Select(bin => bin.Number).DefaultIfEmpty();
        double start = (bins.Min() - 0.5) * frame.BinWidth, end = (bins.Max() + 0.5) * frame.BinWidth;
        const int Probes = 500;
        if ((frame.StationAt(start), frame.StationAt(end)) is ({ } first, { } last) && first != last)
        {
            // Stations need not be evenly spaced, so each round number is found where the scale passes it.
            double step = Math.Max(1, Ruler.RoundStep(Math.Abs(last - first) / 10)), probe = (end - start) / Probes;
            List<(double At, string Label)> ticks = [];
            for (int i = 0; i < Probes; i++)
            {
                double at = start + (i * probe), one = frame.StationAt(at) ?? first, next = frame.StationAt(at + probe) ?? first;
                double round = Math.Floor(Math.Max(one, next) / step) * step;
                if (round > Math.Min(one, next) && (ticks.Count == 0 || at - ticks[^1].At > (end - start) / 16))
                    ticks.Add((at + (probe * (round - one) / (next - one)), Spelling.Number(round, 0)));
            }
            return new Ruler(Spelling.Capital(frame.StationWord), start, end, [.. ticks]);
        }
        return Ruler.Round($"Distance along the line ({line.Unit.Symbol})", start, end, 10, 1 / line.Unit.InMetres);
    }

    public static Html Production(LineSnapshot line, double? limit)
    {
        ShotSummary[] shots = [.. line.Shots];
        var counted = Ruler.Round("Record, in order of arrival", -0.5, shots.Length - 0.5, 11, finest: 1);
        Ruler order = counted with { Ticks = [.. counted.Ticks.Select(tick => (tick.At, $"{shots[(int)Math.Round(tick.At)].Ffid}"))] };
        Plot Chart(string title, Func<ShotSummary, double> measure, double least)
        {
            double[] values = [.. shots.Where(shot => shot.IsUsable).Select(measure).Where(double.IsFinite), 0, least];
            var up = Ruler.Round(title, values.Min() * 1.1, values.Max() * 1.15, 4);
            IEnumerable<(double, double)> Points(bool bad) => shots.Index().Where(shot => ContractRule.IsBad(shot.Item) == bad)
                .Select(shot => ((double)shot.Index, bad && !double.IsFinite(measure(shot.Item)) ? 0 : measure(shot.Item)));
            var plot = new Plot(order, up, 70).Dots("dot", Points(false)).Legend("dot", "Record");
            return shots.Any(ContractRule.IsBad) ? plot.Dots("dot bad", Points(true)).Legend("dot bad", "Bad record") : plot;
        }
        Plot channels = Chart("Bad channels (%)", shot => shot.Attributes.BadPercent, Math.Max(limit ?? 0, 1));
        return Html.Join(
        [
            shots.Any(shot => double.IsFinite(shot.Attributes.SignalToNoiseDb))
                ? Chart("S/N (dB)", shot => shot.Attributes.SignalToNoiseDb, 1)
                    .Figure("Signal against ambient noise in each record", showsCaption: false)
                : default,
            (limit is { } most
                ? channels.Line("limit", [(order.Start, most), (order.End, most)]).Legend("limit", "Contract limit") : channels)
                .Figure("Channels that a contract counts as dead in each record", showsCaption: false),
        ]);
    }

    public static Html Fold(LineSnapshot line, LineFrame frame, Ruler along)
    {
        // Where bins outnumber the pixels, each point shows the worst of its group, so that no hole is lost.
        FoldBin[][] groups = [.. line.Coverage.Bins.Chunk(1 + (line.Coverage.Bins.Count / MostPoints))];
        IEnumerable<(double, double)> Steps(Func<FoldBin, int> fold)
        {
            double last = along.Start;
            yield return (last, 0);
            foreach (FoldBin[] group in groups)
            {
                double from = (group[0].Number - 0.5) * frame.BinWidth, to = (group[^1].Number + 0.5) * frame.BinWidth;
                int least = group[^1].Number - group[0].Number >= group.Length ? 0 : group.Min(fold);
                if (from > last + (frame.BinWidth / 2))
                {
                    yield return (last, 0);
                    yield return (from, 0);
                }
                yield return (from, least);
                yield return (last = to, least);
            }
            yield return (last, 0);
        }
        bool hasPlan = line.Coverage.Bins.Any(bin => bin.PlannedFold is not null);
        int top = line.Coverage.Bins.Max(bin => Math.Max(bin.RecordedFold, bin.PlannedFold ?? line.Coverage.NominalFold));
        var plot = new Plot(along, Ruler.Round("Fold", 0, Math.Max(top, 1) * 1.2, 5, finest: 1), 130);
        Alert[] holes = [.. Repairs.Standing(line, AlertKind.Coverage).Where(alert => alert.Finding.Stretch is not null)];
        foreach (Alert hole in holes)
            plot.Box("hole", $"Alert {hole.Id}", hole.Finding.Stretch!.FromAlong, hole.Finding.Stretch.ToAlong, 0, double.PositiveInfinity);
        plot.Line("recorded", Steps(bin => bin.RecordedFold)).Line("usable", Steps(bin => bin.Fold))
            .Legend("usable key", "Usable").Legend("recorded key", "Recorded, not usable");
        if (hasPlan)
            plot.Line("limit", Steps(bin => bin.PlannedFold ?? 0)).Legend("limit", "Planned");
        else if (line.Coverage.NominalFold > 0)
            plot.Line("limit", [(along.Start, line.Coverage.NominalFold), (along.End, line.Coverage.NominalFold)])
                .Legend("limit", "Nominal");
        return plot.Figure($"Traces in each bin of {line.Unit.Describe(frame.BinWidth)}."
            + (holes.Length > 0 ? " Shaded stretches are short of coverage." : ""));
    }
}
