using Field.Acquisition.Formats;

namespace Field.Acquisition.Gathers;

/// <summary>Makes shot records of the traces that have come under one key. The same traces give the same records in any order.</summary>
internal static class GatheredShot
{
    public const string Origin = "the gathered traces";

    /// <summary>Metres. A surveyor's revision moves a source by less, so one that lies farther off is another shot.</summary>
    private const double LongestRevision = 20;

    /// <param name="traces">In the order of their arrival.</param>
    /// <returns>One set of traces for each shot, which is more than one only where a number or a time was used again.</returns>
    public static IEnumerable<(ShotKey Key, List<KeyedTrace> Traces)> Part(List<KeyedTrace> traces)
    {
        List<Site> sources = [];
        IEnumerable<Site> stated = traces.Where(keyed => keyed.Trace.HasHeader).Select(keyed => keyed.Trace.Source);
        foreach (Site source in stated.Where(site => site.IsEntered).DistinctBy(Place).OrderBy(Place))
        {
            if (!sources.Exists(known => IsOneSource(known, source)))
                sources.Add(source);
        }
        return traces.GroupBy(keyed => Math.Max(0, sources.FindIndex(known => IsOneSource(known, keyed.Trace.Source))))
            .OrderBy(part => part.Key).Select(part => (traces[0].Key with { Part = part.Key }, part.ToList()));
    }

    /// <summary>Null where there are only auxiliary traces so far.</summary>
    /// <param name="traces">In the order of their arrival. Their headers are changed.</param>
    /// <exception cref="BadInputException">They are too many, or cannot share a time axis.</exception>
    public static ShotRecord? Assemble(ShotKey key, List<KeyedTrace> traces, IEnumerable<string> warnings, ReaderSettings settings)
    {
        IGrouping<SensorOrder, Trace>[] sensors = [.. traces.GroupBy(SensorOrder.Of, keyed => keyed.Trace).OrderBy(sensor => sensor.Key)];
        Trace[] seismic = [.. sensors.Select(Newest).Where(trace => !trace.IsAuxiliary)];
        if (seismic.Length == 0)
            return null;
        if (seismic.DistinctBy(trace => trace.Channel).Count() < seismic.Length || Array.Exists(seismic, trace => trace.Channel == 0))
        {
            for (int i = 0; i < seismic.Length; i++)
                seismic[i].Channel = i + 1;
        }

        int ffid = NumberOf(key, seismic[0].Source);
        ShotAssembler assembler = new(Origin, fileName: null, settings);
        foreach (Trace trace in seismic.OrderBy(trace => trace.Channel).Concat(sensors.Select(Newest).Where(trace => trace.IsAuxiliary)))
        {
            trace.Ffid = ffid;
            trace.StartsRecord = false;
            assembler.Add(trace, recordName: null);
        }
        Trace[] replacing = [.. sensors.Where(IsContradicted).Select(Newest).Where(trace => !trace.IsAuxiliary)];
        if (replacing.Length > 0)
            warnings = warnings.Append("A receiver's trace came twice with different samples, and the later one is used.");
        ShotRecord record = assembler.Finish([.. warnings.Distinct().Order(StringComparer.Ordinal)], Wholeness.Counted).Record;
        return record with
        {
            Header = record.Header with { Gathered = key },
            Damage = Array.TrueForAll(replacing, trace => trace.Receiver.IsEntered) ? null
                : "Its traces name no receiver, and those that share a channel number took each other's place. "
                    + "Export them with receiver positions, or set receiver_point under [reader.header].",
        };
    }

    /// <summary>A reshoot under the same number has the later time. A node that is exported again has the same.</summary>
    private static Trace Newest(IEnumerable<Trace> ofSensor) => ofSensor.OrderBy(trace => trace.RecordedAt).Last();

    private static bool IsContradicted(IEnumerable<Trace> ofSensor) =>
        ofSensor.Skip(1).Any(trace => !trace.Samples.SequenceEqual(ofSensor.First().Samples));

    /// <summary>A shot with no number takes its source point's, or its day and time as DDDHHMMSS, or one from its place.</summary>
    private static int NumberOf(ShotKey key, Site source)
    {
        if (key.Number != 0)
            return key.Number;
        if (source.Station?.Point is >= 1 and < 1e9 and var point)
            return (int)point;
        DateTime time = new(key.Ticks);
        return key.Ticks != 0 ? (time.DayOfYear * 1_000_000) + (time.Hour * 10_000) + (time.Minute * 100) + time.Second
            : RecordNumbers.StandIn(new Point(key.X, key.Y));
    }

    private static (double Line, double Point, double X, double Y) Place(Site site) =>
        (HeaderValues.LineNumber(site.Station), site.Station?.Point ?? 0, site.Position?.X ?? 0, site.Position?.Y ?? 0);

    private static bool IsOneSource(Site one, Site other)
    {
        bool isNamedOtherwise = one.Station is { } a && other.Station is { } b && (a.Line, a.Point) != (b.Line, b.Point);
        bool isFar = other.EnteredPosition is { } position && one.EnteredPosition?.DistanceTo(position) > LongestRevision;
        return !isNamedOtherwise && !isFar;
    }

    /// <summary>Names a sensor, and sorts along the ground. A station's number outlasts a revision of its position.</summary>
    private readonly record struct SensorOrder(double Line, double Point, double X, double Y, int Channel, int Component)
        : IComparable<SensorOrder>
    {
        public static SensorOrder Of(KeyedTrace keyed)
        {
            Trace trace = keyed.Trace;
            if (trace.IsAuxiliary)
                return new(double.PositiveInfinity, 0, 0, 0, trace.Channel, (int)trace.Role);
            var (line, point, x, y) = Place(trace.Receiver);
            int component = ((int)trace.Kind << 16) + keyed.Twin;
            // A point number with no line may recur on each line of a patch.
            return line != 0 ? new(line, point, 0, 0, 0, component)
                : new(0, point, x, y, trace.Receiver.IsEntered ? 0 : trace.Channel, component);
        }

        public int CompareTo(SensorOrder other) =>
            (Line, Point, X, Y, Channel, Component).CompareTo((other.Line, other.Point, other.X, other.Y, other.Channel, other.Component));
    }
}
