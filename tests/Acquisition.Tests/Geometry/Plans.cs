using System.Text;
using Field.Acquisition.Geometry;

namespace Field.Acquisition.Tests.Geometry;

/// <summary>Builds plans, and the headers to place with them.</summary>
internal static class Plans
{
    public static PlanFile File(string name, params IEnumerable<string> lines) =>
        new(name, Encoding.UTF8.GetBytes(string.Join('\n', lines)));

    public static SurveyPlan Parse(params PlanFile[] files) => SurveyPlan.Parse(files, new());

    public static string Refusal(params PlanFile[] files) => Assert.Throws<BadInputException>(() => Parse(files)).Message;

    public static string Point21(char type, double point, double x, double y = 7000, double line = 1) =>
        $"{type}{line,10:F2}{point,10:F2}  1{"",22}{x,9:F1}{y,10:F1}";

    public static string Relation21(int? ffid, double source, int firstChannel, int lastChannel, double first, double last, int step = 1) =>
        $"X     1{ffid,8}11{1,10:F2}{source,10:F2}1{firstChannel,5}{lastChannel,5}{step}{1,10:F2}{first,10:F2}{last,10:F2}1";

    /// <summary>
    /// Stations 101 to 120, 10 m apart from x = 1010. Records 1 to 5 are at 101, 103 and so on, each with the next six stations.
    /// </summary>
    public static PlanFile[] Rolling() =>
    [
        File("a.sps", Enumerable.Range(0, 5).Select(i => Point21('S', 101 + (2 * i), 1010 + (20 * i)))),
        File("a.rps", Enumerable.Range(101, 20).Select(point => Point21('R', point, 10 * point))),
        File("a.xps", Enumerable.Range(0, 5).Select(i => Relation21(i + 1, 101 + (2 * i), 1, 6, 102 + (2 * i), 107 + (2 * i)))),
    ];

    public static ShotHeader Header(int ffid, Site source = default, Func<int, Site>? receiver = null, int channels = 6) => new()
    {
        Ffid = ffid,
        Origin = "test",
        SampleInterval = 0.001,
        SampleCount = 1,
        Source = source,
        Traces = [.. Enumerable.Range(1, channels).Select(channel => new TraceHeader(channel, receiver?.Invoke(channel) ?? default))],
    };

    public static Site Named(double point, string line = "") => new() { Station = new(line, point) };

    public static Site At(double x, double y = 7000) => new() { Position = new(x, y) };

    /// <summary>The source's x, then each receiver's.</summary>
    public static double?[] Eastings(Placement placement) =>
        [.. placement.Header.Traces.Select(trace => trace.Receiver).Prepend(placement.Header.Source).Select(site => site.Position?.X)];
}
