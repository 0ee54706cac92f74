using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Coverage;

/// <summary>The source and the receivers of one shot, recorded or planned, that have positions.</summary>
internal sealed class ShotLayout
{
    private readonly Func<int, Site> siteOfTrace;
    private SpreadShape? shape;

    private ShotLayout(Site source, int traceCount, Func<int, Site> siteOfTrace, SurveyUnit? unit)
    {
        SourceSite = source;
        Unit = unit;
        this.siteOfTrace = siteOfTrace;
        Source = source.Position ?? default;
        var traces = new List<int>(traceCount);
        for (int i = 0; i < traceCount && IsEarthly(source.Position); i++)
        {
            if (IsEarthly(siteOfTrace(i).Position))
                traces.Add(i);
        }
        Traces = traces;
        Receivers = new Point[traces.Count];
        for (int i = 0; i < Receivers.Length; i++)
            Receivers[i] = siteOfTrace(traces[i]).Position!.Value;
    }

    public Site SourceSite { get; }

    public Point Source { get; }

    public SurveyUnit? Unit { get; }

    /// <summary>In the order of the channels.</summary>
    public Point[] Receivers { get; }

    /// <summary>Which trace of the record each receiver is.</summary>
    public IReadOnlyList<int> Traces { get; }

    /// <summary>Only for a layout that has receivers.</summary>
    public SpreadShape Shape => shape ??= new(Receivers);

    public static ShotLayout Of(ShotHeader header) => new(header.Source, header.Traces.Length, i => header.Traces[i].Receiver, header.Unit);

    public static ShotLayout Of(Site source, Site[] receivers, SurveyUnit? unit) => new(source, receivers.Length, i => receivers[i], unit);

    public double Offset(int receiver) => Receivers[receiver].Minus(Source).Length();

    public Point Midpoint(int receiver) => Source.Midway(Receivers[receiver]);

    public Site SiteOf(int receiver) => siteOfTrace(Traces[receiver]);

    private static bool IsEarthly(Point? place) => place is { } point && Math.Abs(point.X) < 1e10 && Math.Abs(point.Y) < 1e10;
}
