using Field.Plots;

namespace Field.Office.Report;

/// <summary>Round numbers to label an axis with, about <c>gap</c> apart or more.</summary>
internal static class Ticks
{
    public static IEnumerable<double> Round(double from, double to, double gap) => Multiples(from, to, RoundStep(gap));

    public static IEnumerable<(double At, string Label)> Of(PlotAxis axis, double gap) => axis.Ruler is { } ruler
        ? OnRuler(ruler, axis.Min, axis.Max, gap).Select(at => (at, Spelling.Number(ruler.ValueAt(at), ruler.Decimals)))
        : Round(axis.Min, axis.Max, gap).Select(at => (at, Spelling.Number(at, 6)));

    private static List<double> OnRuler(Ruler ruler, double from, double to, double gap)
    {
        if (ruler.Whole)
        {
            from = Math.Max(Math.Ceiling(from), ruler.At[0]);
            to = Math.Min(Math.Floor(to), ruler.At[^1]);
        }
        double[] corners = [from, .. ruler.At.Where(at => at > from && at < to), to];
        var runs = corners.Zip(corners[1..], (start, end) => (start, end, first: ruler.ValueAt(start), last: ruler.ValueAt(end))).ToList();
        var longest = runs.MaxBy(run => run.end - run.start);
        double rate = Math.Abs((longest.last - longest.first) / (longest.end - longest.start));
        double step = RoundStep(double.MaxNumber(1, gap * rate));
        double[] places = [.. runs.Where(run => run.first != run.last)
            .SelectMany(run => Multiples(Math.Min(run.first, run.last), Math.Max(run.first, run.last), step)
                .Select(value => double.Lerp(run.start, run.end, (value - run.first) / (run.last - run.first))))
            .Where(at => !ruler.Whole || Math.Abs(at - Math.Round(at)) < 1e-6)];

        // Numbers that jump about have no round values to find, so evenly spaced ones are named.
        if (places.DistinctBy(at => Math.Round(ruler.ValueAt(at))).Count() < 2)
            places = [.. Round(from, to, Math.Max(ruler.Whole ? 1 : 0, gap))];
        List<double> apart = [];
        foreach (double at in places.Order())
        {
            if (apart.Count == 0 || at - apart[^1] >= 0.9 * gap)
                apart.Add(at);
        }
        return apart;
    }

    /// <summary>The next of 1, 2 and 5 times a power of ten.</summary>
    private static double RoundStep(double least)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return power * ((double[])[1, 2, 5]).FirstOrDefault(factor => factor * power >= least, 10);
    }

    private static IEnumerable<double> Multiples(double from, double to, double step)
    {
        double first = Math.Ceiling((from / step) - 1e-9);
        int count = (int)(Math.Floor((to / step) + 1e-9) - first + 1);
        return Enumerable.Range(0, Math.Clamp(count, 0, 500)).Select(i => (first + i) * step);
    }
}
