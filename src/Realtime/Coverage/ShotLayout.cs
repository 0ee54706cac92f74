using Field.Acquisition;

namespace Field.Realtime.Coverage;

/// <summary>The source and the receivers of one shot, recorded or planned, that have positions.</summary>
internal sealed class ShotLayout
{
    private SpreadShape? shape;

    private ShotLayout(Site source, IReadOnlyList<Site> receivers, SurveyUnit? unit)
    {
        (SourceSite, Unit) = (source, unit);
        Source = source.Position ?? default;
        var traces = new List<int>(receivers.Count);
        for (int i = 0; i < receivers.Count && IsEarthly(source.Position); i++)
        {
            if (IsEarthly(receivers[i].Position))
                traces.Add(i);
        }
        Sites = receivers;
        Traces = traces;
        Receivers = new Point[traces.Count];
        for (int i = 0; i < Receivers.Length; i++)
            Receivers[i] = receivers[traces[i]].Position!.Value;
    }

    public Site SourceSite { get; }

    public Point Source { get; }

    public SurveyUnit? Unit { get; }

    /// <summary>In the order of the channels.</summary>
    public Point[] Receivers { get; }

    /// <summary>Which trace of the record each receiver is.</summary>
    public IReadOnlyList<int> Traces { get; }

    /// <summary>Of every trace of the record, placed or not.</summary>
    public IReadOnlyList<Site> Sites { get; }

    /// <summary>Only for a layout that has receivers.</summary>
    public SpreadShape Shape => shape ??= new(Receivers);

    public static ShotLayout Of(ShotHeader header) => new(header.Source, header.Traces.Select(trace => trace.Receiver).ToArray(), header.Unit);

    public static ShotLayout Of(Site source, Site[] receivers, SurveyUnit? unit) => new(source, receivers, unit);

    public double Offset(int receiver) => Receivers[receiver].Minus(Source).Length();

    public Point Midpoint(int receiver) => Source.Midway(Receivers[receiver]);

    public Station? StationOf(int receiver) => Sites[Traces[receiver]].Station;

    private static bool IsEarthly(Point? place) => place is { } point && Math.Abs(point.X) < 1e10 && Math.Abs(point.Y) < 1e10;
}
