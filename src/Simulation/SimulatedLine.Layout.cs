using Field.Acquisition;
using Field.Simulation.Rays;

namespace Field.Simulation;

internal sealed partial record SimulatedLine
{
    public int TracesPerShot => Channels * ReceiverLines;

    /// <summary>From the first shot to the last.</summary>
    public double Length => LastPeg * ReceiverInterval;

    // A peg counts receiver intervals from the origin.
    private int LastPeg => (ShotsPerSwath - 1) / ShotsPerSalvo * StationsPerShot;

    private int ShotsPerSwath => (ShotCount + Swaths - 1) / Swaths;

    private int ShotsPerFleet => (ShotCount + Fleets - 1) / Fleets;

    /// <summary>Counted from 0.</summary>
    public int FleetOf(int shot) => shot / ShotsPerFleet;

    public int Ffid(int shot) => FirstFfid + shot;

    public int SourceStation(int shot) => FirstStation + SourcePeg(shot);

    /// <summary>Null on a streamer.</summary>
    public int? ReceiverStation(int shot, int trace) => Spread == SpreadKind.Streamer ? null : FirstStation + ReceiverPeg(shot, trace);

    public double SourceAlong(int shot) => (SourcePeg(shot) * ReceiverInterval) + SourceShift;

    /// <summary>The map position of a distance along the line's straight axis and to its left.</summary>
    public Point At(double along, double across = 0)
    {
        var (east, north) = double.SinCosPi(AzimuthDegrees / 180);
        return new Point(Origin.X + (along * east) - (across * north), Origin.Y + (along * north) + (across * east));
    }

    /// <summary>The distance of a map position along the line's straight axis, as the <see cref="Earth"/> counts it.</summary>
    public double Along(Point point)
    {
        var (east, north) = double.SinCosPi(AzimuthDegrees / 180);
        return ((point.X - Origin.X) * east) + ((point.Y - Origin.Y) * north);
    }

    /// <summary>How far a crooked line lies to the left of its axis.</summary>
    public double BendAt(double along) => BendWidth * Math.Sin(Math.Tau * along / BendLength);

    /// <summary>A shot's headers, far cheaper than its record.</summary>
    public ShotHeader Header(int shot)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(shot);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(shot, ShotCount);
        Spot source = SourceSpot(shot);
        var traces = ImmutableArray.CreateBuilder<TraceHeader>(TracesPerShot);
        for (int trace = 0; trace < TracesPerShot; trace++)
        {
            Spot receiver = ReceiverSpot(shot, trace);
            Station? station =
                ReceiverStation(shot, trace) is { } point ? new Station($"{1 + Swath(shot) + (trace / Channels)}", point) : null;
            traces.Add(new TraceHeader(trace + 1, SiteOf(receiver, station, ReceiverDepth))
            {
                StatedOffset = HasCoordinates ? (float)Math.CopySign(source.OffsetTo(receiver), receiver.Along - source.Along) : null,
                SensorFaults = ReceiverFaults.IsEmpty ? SensorFaults.None : FailedTests(shot, trace),
            });
        }
        double uphole = (SourceDepth / Earth.Velocity(source.Along, source.Depth - (SourceDepth / 2)))
            + Earth.WeatheringDelay(source.Along, 0) - Earth.WeatheringDelay(source.Along, SourceDepth);
        return new ShotHeader
        {
            Ffid = Ffid(shot),
            Origin = $"simulated record {Ffid(shot)}",
            SampleInterval = SampleInterval,
            SampleCount = SampleCount,
            Delay = Delay,
            Unit = Unit,
            RecordedAt = StartedAt.AddSeconds(Turn(shot) * SecondsPerShot),
            Source = SiteOf(
                source, new Station($"{1 + (Swath(shot) * ShotsPerSalvo) + InSalvo(shot)}", SourceStation(shot)), SourceDepth) with
            {
                UpholeTime = HasCoordinates && SourceDepth > 0 && !Earth.HasWater ? (float)uphole : null,
            },
            Traces = traces.MoveToImmutable(),
        };
    }

    /// <summary>Where the headers put the source.</summary>
    public Spot SourceSpot(int shot) => SpotAt(
        SourceAlong(shot), ((InSalvo(shot) - ((ShotsPerSalvo - 1) / 2.0)) * ReceiverInterval) + (Swath(shot) * ReceiverLineInterval),
        SourceDepth);

    public Spot ReceiverSpot(int shot, int trace)
    {
        double along = ReceiverPeg(shot, trace) * ReceiverInterval;
        double across = (Swath(shot) + (trace / Channels) - ((ReceiverLines - 1) / 2.0)) * ReceiverLineInterval;
        if (Spread != SpreadKind.Streamer)
            return SpotAt(along, across, ReceiverDepth);
        double boat = SourcePeg(shot) * ReceiverInterval;
        var (sine, cosine) = double.SinCosPi(FeatherDegrees / 180);
        return SpotAt(boat + ((along - boat) * cosine), across + (Math.Abs(along - boat) * sine), ReceiverDepth);
    }

    private int Turn(int shot) => (shot % ShotsPerFleet * Fleets) + FleetOf(shot);

    private int Swath(int shot) => shot / ShotsPerSwath;

    private int InSalvo(int shot) => shot % ShotsPerSwath % ShotsPerSalvo;

    private int SourcePeg(int shot) =>
        shot % ShotsPerSwath / ShotsPerSalvo * StationsPerShot is var peg && IsReversed != (Swath(shot) % 2 == 1) ? LastPeg - peg : peg;

    private int ReceiverPeg(int shot, int trace)
    {
        int source = SourcePeg(shot), channel = trace % Channels, half = Channels / 2;
        return Spread switch
        {
            SpreadKind.Fixed => ((LastPeg - Channels + 1) / 2) + channel,
            SpreadKind.Split when channel < half => source - NearStations - (half - 1 - channel),
            SpreadKind.Split => source + Math.Max(NearStations, 1) + (channel - half),
            _ when IsReversed => source + NearStations + channel,
            SpreadKind.Streamer => source - NearStations - channel,
            _ => source - NearStations - (Channels - 1 - channel),
        };
    }

    private Spot SpotAt(double along, double across, double depth) =>
        new(along, across + BendAt(along), depth - Earth.Elevation(along));

    private Site SiteOf(Spot spot, Station? station, double depth) => !HasCoordinates ? new Site { Station = station } : new Site
    {
        Position = At(spot.Along, spot.Across),
        Station = station,
        Elevation = (float)(depth - spot.Depth),
        Depth = depth > 0 ? (float)depth : null,
        WaterDepth = Earth.HasWater ? (float)Earth.WaterDepth : null,
    };

    private SensorFaults FailedTests(int shot, int trace) => FaultsOn(shot, trace)
        .Where(fault => fault.Kind == ReceiverFaultKind.Sensor)
        .Aggregate(SensorFaults.None, (failed, fault) => failed | fault.Test);
}
