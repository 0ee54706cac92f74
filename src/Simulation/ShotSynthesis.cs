using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Simulation.Rays;
using Field.Simulation.Signal;

namespace Field.Simulation;

/// <summary>Makes one shot's samples: a wavelet at each traced time, then noise, then faults.</summary>
internal sealed class ShotSynthesis
{
    // Keys that keep the streams of random numbers apart; those of a shot's own noise are its number.
    private const int BedKey = -1, SensorKey = -2, SourceKey = -3, StaticKey = -4, TrafficKey = -5;
    private const double SeaBedCoefficient = 0.35, SeaBedStrength = 1.5;

    // Metres per second, and frequencies as shares of the peak frequency.
    private const double SoundInAir = 340, AirFrequency = 2, TrafficFrequency = 0.15;

    // Ground roll is dispersive: its low frequencies travel faster. Shares of the peak frequency and of the surface velocity.
    private static readonly (double Frequency, double Velocity)[] RollModes = [(0.25, 0.36), (0.32, 0.31), (0.4, 0.27)];

    private readonly SimulatedLine line;
    private readonly int shot;
    private readonly Traveltimes times;
    private readonly Spot source;
    private readonly double strength, lateness, noiseLevel;
    private readonly Lazy<List<(SurfaceWave Wave, double Size)>> surfaceWaves;

    public ShotSynthesis(SimulatedLine line, int shot)
    {
        this.line = line;
        this.shot = shot;
        times = new Traveltimes(line.Earth);
        source = line.SourceSpot(shot);
        strength = line.SourceStrength * Math.Exp(line.GainScatter * new Dice(line.Seed, SourceKey, shot).Normal());
        lateness = StaticAt(line.SourceStation(shot));
        noiseLevel = line.Noise;
        surfaceWaves = new(SurfaceWaves);
        foreach (ShotFault fault in line.ShotFaults)
        {
            switch (fault)
            {
                case Misfire misfire when fault.Shot == shot:
                    strength *= misfire.Strength;
                    break;
                case ReversedSource when fault.Shot == shot:
                    strength = -strength;
                    break;
                case LateTimeBreak late when fault.Shot == shot:
                    lateness += late.Seconds;
                    break;
                case MisplacedSource moved when fault.Shot == shot:
                    double along = source.Along + moved.Along;
                    source = new Spot(along, source.Across + moved.Across, line.SourceDepth - line.Earth.Elevation(along));
                    break;
                case RisingNoise rising when shot >= rising.Shot && shot <= rising.LastShot:
                    noiseLevel *= Math.Pow(rising.Factor, Math.Min(1, (shot - rising.Shot + 1.0) / rising.RampShots));
                    break;
            }
        }
    }

    /// <summary>One to each equal interval of depth, at a random place in it and of either sign. The sea bed comes first.</summary>
    public static List<Reflector> Reflectors(SimulatedLine line)
    {
        Earth earth = line.Earth;
        var dice = new Dice(line.Seed, BedKey);
        double slope = double.TanPi(earth.DipDegrees / 180);
        List<Reflector> reflectors = earth.HasWater ? [new Reflector(earth.WaterDepth, 0, SeaBedStrength)] : [];
        for (int i = 0; i < earth.ReflectorCount; i++)
        {
            double depth =
                double.Lerp(earth.ShallowestReflector, earth.DeepestReflector, (i + dice.Between(0.1, 0.9)) / earth.ReflectorCount);
            reflectors.Add(
                new Reflector(depth - (slope * line.Length / 2), slope, Math.CopySign(dice.Between(0.4, 1), dice.Between(-1, 1))));
        }
        return reflectors;
    }

    public double FirstBreak(int trace) =>
        times.FirstArrival(source, line.ReceiverSpot(shot, trace)) + lateness + StaticAt(line.ReceiverStation(shot, trace));

    public ShotRecord Record()
    {
        ShotHeader header = line.Header(shot);
        List<Reflector> reflectors = Reflectors(line);
        var noise = new AmbientNoise(line.PeakHz * line.SampleInterval);
        var traffic = new AmbientNoise(TrafficFrequency * line.PeakHz * line.SampleInterval);
        var injector = new FaultInjector(noise, line.MainsHz * line.SampleInterval);
        var samples = new ReadOnlyMemory<float>[line.TracesPerShot];
        SweptGround? swept = line.Fleet is { } fleet
            ? new(SweepOf(fleet), line.SampleInterval, line.SampleCount, fleet.IsCorrelated) : null;
        for (int trace = 0; trace < samples.Length; trace++)
        {
            float[] values = new float[line.SampleCount];
            CablingFault? cabling = line.CablingFaults.FirstOrDefault(fault => fault.Touches(shot, trace));
            int at = cabling?.SensorOf(trace) ?? trace;
            int? station = line.ReceiverStation(shot, at);
            if (strength != 0 && cabling?.Kind != CablingFaultKind.Silent)
                AddArrivals(values, line.ReceiverSpot(shot, at), reflectors, lateness + StaticAt(station));
            // A raw sweep lies in the noise, and a correlated record's noise has been through the correlation too.
            values = line.Fleet is { IsCorrelated: false } ? swept!.Shake(values) : values;
            noise.AddTo(values, noiseLevel, new Dice(line.Seed, shot, cabling?.Kind == CablingFaultKind.Shifted ? trace : at));
            // Every trace has the same rumble, which fades away from the road.
            traffic.AddTo(values, line.Traffic * Math.Pow((at % line.Channels + 1.0) / line.Channels, 2),
                new Dice(line.Seed, TrafficKey, shot));
            values = line.Fleet is { IsCorrelated: true } ? swept!.Shake(values) : values;
            int sensor = station is null ? at : station.Value + (at / line.Channels * 1_000_000);
            TensorPrimitives.Multiply(values, (float)Math.Exp(line.GainScatter * new Dice(line.Seed, SensorKey, sensor).Normal()), values);
            foreach (ReceiverFault fault in line.FaultsOn(shot, trace))
                injector.Apply(fault, values, new Dice(line.Seed, shot, ~trace));
            samples[trace] = values;
        }
        return swept is null ? new ShotRecord(header, samples) : Vibrated(header with { SampleCount = swept.Length }, samples, swept.Pilot);
    }

    private Sweep SweepOf(Fleet fleet) => line.ShotFaults.OfType<WrongSweep>().FirstOrDefault(fault => fault.Shot == shot) is { } wrong
        ? fleet.Sweep with { EndHz = wrong.EndShare * fleet.Sweep.EndHz }
        : fleet.Sweep;

    private ShotRecord Vibrated(ShotHeader header, ReadOnlyMemory<float>[] samples, float[] pilot)
    {
        Fleet fleet = line.Fleet!;
        if (fleet.MarksHeaders)
            header = header with
            {
                Marks =
                new() { IsVibrator = fleet.IsCorrelated, IsCorrelated = fleet.IsCorrelated, Sweep = fleet.Sweep }
            };
        if (!fleet.HasAuxiliaries)
            return new ShotRecord(header, samples);
        float[] timeBreak = new float[header.SampleCount];
        double late = line.ShotFaults.OfType<LateTimeBreak>().Where(fault => fault.Shot == shot).Sum(fault => fault.Seconds);
        timeBreak.AsSpan((int)Math.Clamp(Math.Round((late - line.Delay) / line.SampleInterval), 0, timeBreak.Length - 3), 3).Fill(1);
        AuxHeader Aux(int channel, AuxRole role, double delay) =>
            new(channel, fleet.MarksHeaders ? role : AuxRole.Other, header.SampleInterval, delay, header.SampleCount);
        return new ShotRecord(header with { Auxiliaries = [Aux(-1, AuxRole.Pilot, 0), Aux(-2, AuxRole.TimeBreak, line.Delay)] }, samples)
        {
            AuxSamples = [pilot, timeBreak],
        };
    }

    private void AddArrivals(float[] trace, Spot receiver, List<Reflector> reflectors, double delay)
    {
        Earth earth = line.Earth;
        double cycles = line.PeakHz * line.SampleInterval, halfway = line.SampleCount * line.SampleInterval / 2;
        double Spreading(double time) => halfway / Math.Max(time, halfway / 8);
        void Add(Wavelet wavelet, double time, double size) => wavelet.AddTo(
            trace, (time + delay - line.Delay) / line.SampleInterval, strength * size * Spreading(time));

        Wavelet pulse = Wavelet.Of(line.Wavelet, cycles);
        double offset = source.OffsetTo(receiver), first = times.FirstArrival(source, receiver);
        Add(pulse, first, line.FirstArrivals);
        if (earth.HasWater)
        {
            // The wave through the water goes on behind a head wave that has overtaken it.
            double direct = double.Hypot(offset, source.Depth - receiver.Depth) / earth.Layers[0].Velocity;
            Add(pulse, direct, line.FirstArrivals / 2 * Math.Clamp((direct - first) * line.PeakHz, 0, 1));
        }
        if (line.AirWave != 0)
            Add(Wavelet.Of(line.Wavelet, AirFrequency * cycles), offset / SoundInAir, line.AirWave);
        for (int i = 0; i < RollModes.Length && line.GroundRoll != 0; i++)
        {
            double time = offset / (RollModes[i].Velocity * earth.Layers[0].Velocity);
            Add(Wavelet.Of(WaveletShape.Packet, RollModes[i].Frequency * cycles), time + (2 / (RollModes[i].Frequency * line.PeakHz)),
                line.GroundRoll / 2);
        }
        foreach ((SurfaceWave wave, double size) in surfaceWaves.Value)
            wave.AddTo(trace, offset, delay - line.Delay, strength * size * Math.Sqrt(Spreading(offset / wave.Speed)));

        double reflectivity = earth.Reflectivity((source.Along + receiver.Along) / 2);
        for (int i = 0; i < reflectors.Count; i++)
        {
            bool isSeaBed = earth.HasWater && i == 0;
            for (int bounces = 0; bounces <= (earth.HasWater ? earth.Multiples : 0); bounces++)
            {
                if (times.Reflection(source, receiver, reflectors[i], bounces) is not { } echo)
                    continue;
                // A peg-leg can take its bounces at the source's end or the receiver's, and the paths add up.
                double share = Math.Pow(-SeaBedCoefficient, bounces) * (isSeaBed ? 1 : (bounces + 1) * reflectivity);
                // An echo fades towards grazing, where it merges with the first arrival.
                Add(pulse, echo.Time, reflectors[i].Strength * share * Math.Min(1, 2.5 * echo.Cosine));
            }
        }

        int halfPeriod = Math.Max(1, (int)Math.Round(0.5 / cycles));
        for (int i = halfPeriod; i < trace.Length && line.Ringing != 0; i++)
            trace[i] -= (float)line.Ringing * trace[i - halfPeriod];
    }

    private List<(SurfaceWave, double)> SurfaceWaves()
    {
        List<(SurfaceWave, double)> waves = [];
        if (line.DispersiveRoll != 0)
            waves.Add((SurfaceWave.GroundRoll(line), line.DispersiveRoll));
        if (line.GuidedWaves != 0)
            waves.AddRange(SurfaceWave.Guided(line).Select(mode => (mode, line.GuidedWaves)));
        return waves;
    }

    private double StaticAt(int? station) =>
        line.Statics == 0 || station is null ? 0 : line.Statics * new Dice(line.Seed, StaticKey, station.Value).Normal();
}
