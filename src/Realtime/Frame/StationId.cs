using System.IO.Hashing;
using System.Runtime.InteropServices;
using Field.Acquisition;

namespace Field.Realtime.Frame;

/// <summary>
/// Where one record says that a source or a sensor stood. <see cref="IsSameAs"/> is the one rule for "the same station". Equality is
/// exact, so an id serves as a key only once a <see cref="StationIndex"/> or a <see cref="StationSet"/> has given it out.
/// </summary>
internal readonly record struct StationId : IComparable<StationId>
{
    /// <summary>As the interval of an id that is only looked up. The nearer reach of two decides, so the listed station's does.</summary>
    public const double AnyInterval = double.PositiveInfinity;

    /// <summary>Metres: the error of a hand-held GPS. Sources may stand closer together than a sparse spread's receivers do.</summary>
    private const double LongestReach = 5;

    /// <summary>Metres, where the receiver interval is not known: a tape's error.</summary>
    private const double DefaultReach = 0.25;

    private readonly Point position;
    private readonly long number;
    private readonly float reach;
    private readonly Naming naming;

    private StationId(Naming naming, long number, Point position, double reach)
    {
        this.naming = naming;
        this.number = number;
        this.position = position;
        this.reach = (float)reach;
    }

    private enum Naming { None, Point, LineAndPoint, Channel }

    /// <summary>False with neither a number nor a position. Such an id is the same as no other.</summary>
    public bool IsKnown => naming != Naming.None || IsPlaced;

    public bool IsChannel => naming == Naming.Channel;

    /// <summary>What a table files it under by its number; null where it has none.</summary>
    public long? NumberKey => naming == Naming.None ? null : number;

    /// <summary>What a table files it under by its position; null where it has none.</summary>
    public long? SquareKey => IsPlaced ? Square(0, 0) : null;

    private bool IsPlaced => reach > 0;

    /// <param name="interval">
    /// Metres between receivers, or NaN. Sources often stand half an interval apart, so a station reaches a quarter of it.
    /// </param>
    public static StationId Of(Site site, double interval)
    {
        double reach = site.Position is null ? 0 : interval > 0 ? Math.Min(interval / 4, LongestReach) : DefaultReach;
        if (site.Station is not { } station)
            return new(Naming.None, 0, site.Position.GetValueOrDefault(), reach);
        Naming naming = station.Line.Length > 0 ? Naming.LineAndPoint : Naming.Point;
        return new(naming, Hash(station.Line, station.Point), site.Position.GetValueOrDefault(), reach);
    }

    public static StationId Of(Site site, LineFrame? frame) => Of(site, frame?.ReceiverInterval ?? double.NaN);

    /// <summary>A sensor's station, or its channel where the record gives it none.</summary>
    public static StationId Of(TraceHeader trace, double interval) =>
        Of(trace.Receiver, interval) is { IsKnown: true } station ? station : OfChannel(trace);

    /// <summary>For following a fault that moves with the recorder's channel, as on a streamer.</summary>
    public static StationId OfChannel(TraceHeader trace) => new(Naming.Channel, Hash("\0channel", trace.Channel), default, 0);

    /// <summary>
    /// By the surveyor's line and point, or else by distance. A point number with no line may be stuck, run on with the records, or
    /// recur on each line of a patch, so it decides only where a position is missing.
    /// </summary>
    public bool IsSameAs(StationId other)
    {
        bool areSurveyed = naming == Naming.LineAndPoint && other.naming == Naming.LineAndPoint;
        return areSurveyed || !IsPlaced || !other.IsPlaced
            ? naming != Naming.None && NumberKey == other.NumberKey
            : DistanceTo(other) < Math.Min(reach, other.reach);
    }

    /// <summary>Both have positions, or both have numbers.</summary>
    public bool IsComparableTo(StationId other) => (IsPlaced && other.IsPlaced) || (NumberKey, other.NumberKey) is (not null, not null);

    /// <summary>Zero where either has no position.</summary>
    public double DistanceTo(StationId other) => IsPlaced && other.IsPlaced ? position.DistanceTo(other.position) : 0;

    /// <summary>Every <see cref="SquareKey"/> that the same station may have: those under the corners of its reach.</summary>
    /// <param name="keys">Room for four.</param>
    public Span<long> SquaresInReach(Span<long> keys)
    {
        int count = 0;
        for (int corner = 0; corner < 4 && IsPlaced; corner++)
        {
            long key = Square(corner < 2 ? -reach : reach, corner % 2 == 0 ? -reach : reach);
            if (!keys[..count].Contains(key))
                keys[count++] = key;
        }
        return keys[..count];
    }

    public int CompareTo(StationId other) =>
        (position.X, position.Y, number, reach).CompareTo((other.position.X, other.position.Y, other.number, other.reach));

    /// <summary>The same in every run, since ids are saved.</summary>
    private static long Hash(string line, double point) =>
        (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(line.AsSpan()), BitConverter.DoubleToInt64Bits(point + 0.0));

    /// <summary>Keys rise from west to east, so that neighbours are stored together. An odd multiplier spreads their hashes.</summary>
    private long Square(double east, double north)
    {
        long column = (long)Math.Floor((position.X + east) / (2 * LongestReach));
        long row = (long)Math.Floor((position.Y + north) / (2 * LongestReach));
        return unchecked((column * 0x9E3779B1L) + row);
    }
}
