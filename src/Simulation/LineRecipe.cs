using System.Globalization;
using Field.Acquisition;

namespace Field.Simulation;

/// <summary>Changes to a line that are given in few words and scaled to suit it, from a hammer spread to a long streamer.</summary>
internal static class LineRecipe
{
    private static readonly string[] ShotFaultNames = ["misfire", "timing", "position", "noise"];

    public static IEnumerable<string> FaultNames =>
        Enum.GetValues<ReceiverFaultKind>().Select(NameOf).Concat(ShotFaultNames);

    public static IEnumerable<string> VibratorFaultNames => ["polarity", "sweep", "soft-ground", "vibrator"];

    extension(SimulatedLine line)
    {
        /// <summary>Shot with vibrators, whose sweep covers the band of the line's pulse.</summary>
        public SimulatedLine Vibrated(bool isCorrelated) => line with
        {
            SourceDepth = 0,
            Fleet = new Fleet
            {
                IsCorrelated = isCorrelated,
                Sweep = new Fleet().Sweep with
                {
                    StartHz = Math.Round(0.3 * line.PeakHz),
                    EndHz = Math.Round(2.5 * line.PeakHz),
                    Seconds = line.PeakHz > 50 ? 2 : 6
                },
            },
        };

        /// <summary>The distance from the source to the farthest channel of a moving spread.</summary>
        public double Reach =>
            line.ReceiverInterval * (line.NearStations - 1 + (line.Spread == SpreadKind.Split ? line.Channels / 2 : line.Channels));

        /// <summary>A shallow lens under the middle of the line, narrower than the spread.</summary>
        public SimulatedLine WithLens(double percent)
        {
            double size = (line.Earth.DeepestReflector - line.Earth.WaterDepth) / 20;
            return line.With(new Lens(line.Length / 2, line.Earth.WaterDepth + (3 * size), 2 * size, size, percent));
        }

        /// <summary>A bed of other velocity under the whole line, from 0.35 to 0.55 of the way down to the deepest reflector.</summary>
        public SimulatedLine WithBed(double percent) => line.Over(earth =>
        {
            double top = double.Lerp(earth.WaterDepth, earth.DeepestReflector, 0.35);
            double bottom = double.Lerp(earth.WaterDepth, earth.DeepestReflector, 0.55);
            Layer From(double depth, double ratio) =>
                new(depth, ratio * earth.Background(depth), ratio * earth.Layers.Last(layer => layer.Top <= depth).Gradient);
            return earth with
            {
                Layers = [.. earth.Layers.Where(layer => layer.Top < top), From(top, 1 + (percent / 100)), From(bottom, 1),
                    .. earth.Layers.Where(layer => layer.Top > bottom)],
            };
        });

        public SimulatedLine WithStep(double percent)
        {
            double size = (line.Earth.DeepestReflector - line.Earth.WaterDepth) / 5;
            return line.With(new Step(line.Length / 2, line.Earth.WaterDepth + size, size, percent));
        }

        /// <summary>
        /// A fault as "KIND" or "KIND@PLACE". The place is a record number for a fault of a shot, and for one of a receiver a station,
        /// or a channel on a streamer. With none, each kind has a place of its own.
        /// </summary>
        /// <exception cref="FormatException">It is not a fault that this line can have.</exception>
        public SimulatedLine WithFault(string fault)
        {
            string[] names = [.. FaultNames, .. line.Fleet is null ? [] : VibratorFaultNames],
                parts = fault.ToLowerInvariant().Split('@', 2);
            int kind = Array.IndexOf(names, parts[0]), sensorKinds = Enum.GetValues<ReceiverFaultKind>().Length;
            if (kind < 0)
                throw new FormatException($"'{fault}' is not a fault. Choose from {string.Join(", ", names)}.");
            int? place = parts.Length == 1 ? null
                : int.TryParse(parts[1], CultureInfo.InvariantCulture, out int number) ? number
                : throw new FormatException($"'{fault}' needs a whole number after the @.");
            // The vibrators' faults fall between the others.
            int order = kind - sensorKinds, tenths = order < ShotFaultNames.Length ? 2 * (order + 1)
                : (2 * (order - ShotFaultNames.Length)) + 1;
            return kind < sensorKinds
                ? WithSensorFault(line, (ReceiverFaultKind)kind, place, (kind + 1.0) / (sensorKinds + 1))
                : WithShotFault(line, parts[0], place - line.FirstFfid ?? line.ShotCount * tenths / 10);
        }
    }

    private static string NameOf(ReceiverFaultKind kind) =>
        kind == ReceiverFaultKind.CutCable ? "cut-cable" : kind.ToString().ToLowerInvariant();

    private static SimulatedLine WithSensorFault(SimulatedLine line, ReceiverFaultKind kind, int? place, double share)
    {
        int trace = (int)(share * line.Channels), shot = kind == ReceiverFaultKind.CutCable ? line.ShotCount * 9 / 10 : line.ShotCount / 2;
        var fault = line.Spread == SpreadKind.Streamer
            ? new ReceiverFault(kind) { Channel = place ?? trace + 1 }
            : new ReceiverFault(kind) { Station = place ?? line.ReceiverStation(shot, trace) };
        // The one test result that every format's writer carries.
        if (kind == ReceiverFaultKind.Sensor)
            fault = fault with { Test = SensorFaults.MarkedDead };
        if (kind == ReceiverFaultKind.CutCable)
            fault = fault with { FirstShot = shot, LastShot = shot + 2 };
        bool isMet = line.Fired.Any(fired =>
            Enumerable.Range(0, line.Channels).Any(i => fault.Touches(fired, line.ReceiverStation(fired, i), i + 1)));
        return isMet
            ? line.With(fault)
            : throw new FormatException($"No shot of this line would show the {NameOf(kind)} fault at {fault.Station ?? fault.Channel}.");
    }

    private static SimulatedLine WithShotFault(SimulatedLine line, string name, int shot) => !line.Fired.Contains(shot)
        ? throw new FormatException($"Record {line.Ffid(shot)} is not fired, so it cannot have the {name} fault.")
        : line.With(name switch
        {
            "misfire" => new Misfire(shot),
            "timing" => new LateTimeBreak(shot, 1 / line.PeakHz),
            "position" => new MisplacedSource(shot, 3 * line.ReceiverInterval),
            "polarity" => new ReversedSource(shot),
            "sweep" => new WrongSweep(shot),
            "soft-ground" => new SoftGround(shot, shot + 4),
            "vibrator" => new BadVibrator(shot, Vibrator: 2, RampShots: line.ShotCount / 10 + 1),
            _ => (ShotFault)new RisingNoise(shot, 10, RampShots: 3, LastShot: shot + 6),
        });
}
