using Field.Acquisition;
using Field.Simulation.Signal;

namespace Field.Simulation;

/// <summary>The vibrators that shoot a simulated line. Shots count from 0 in the order of the plan.</summary>
internal sealed record Fleet
{
    /// <summary>False gives raw sweeps, as long as the sweep and the listening time together.</summary>
    public bool IsCorrelated { get; init; } = true;

    /// <summary>It is linear, with straight tapers.</summary>
    public Sweep Sweep { get; init; } = new(8, 70, 6) { StartTaper = 0.25, EndTaper = 0.25, Taper = TaperShape.Linear };

    /// <summary>False leaves the headers as a recorder that knows nothing of vibroseis does.</summary>
    public bool MarksHeaders { get; init; } = true;

    /// <summary>The pilot and the time break.</summary>
    public bool HasAuxiliaries { get; init; } = true;

    public int Vibrators { get; init; } = 3;

    /// <summary>The lines that the vibrators' controller adds to its VAPS file for one shot.</summary>
    public IEnumerable<string> Reports(SimulatedLine line, int shot)
    {
        const int Drive = 70, Seed = -6;
        const double Apart = 12;
        bool isSoft = line.ShotFaults.OfType<SoftGround>().Any(ground => shot >= ground.Shot && shot <= ground.LastShot);
        Station station = line.Header(shot).Source.Station!.Value;
        int fleet = line.FleetOf(shot);
        for (int vibrator = 1; vibrator <= Vibrators; vibrator++)
        {
            int number = (fleet * Vibrators) + vibrator;
            Dice dice = new(line.Seed, Seed, (shot * Vibrators) + vibrator);
            double wear = line.ShotFaults.OfType<BadVibrator>().Where(bad => bad.Vibrator == number)
                .Sum(bad => Math.Clamp((shot - bad.Shot + 1.0) / bad.RampShots, 0, 1));
            double phase = 1.5 + (6 * wear) + (0.4 * dice.Normal()), distortion = (isSoft ? 30 : 12) + (8 * wear) + dice.Normal();
            double force = (isSoft ? 61 : 65) - (2 * wear) + (0.5 * dice.Normal());
            Rays.Spot source = line.SourceSpot(shot);
            Point at = line.At(source.Along + (Apart * (vibrator - ((Vibrators + 1) / 2.0))) + (0.5 * dice.Normal()), source.Across);
            yield return $"A{station.Line + ".0",16}{station.Point,8:0.0}1{fleet + 1}{number,2}{Drive,3}"
                + $"{phase,4:0}{-2 * phase,4:0}{distortion,2:0}"
                + $"{1.6 * distortion,2:0}{force,2:0}{force + 8,3:0}{(isSoft ? 25 : 56) + dice.Normal(),3:0}{70,3}"
                + $"{line.Unit.FromMetres(at.X),9:0.0}{line.Unit.FromMetres(at.Y),10:0.0}{-source.Depth,6:0.0} {line.Ffid(shot),5} 1 1 1";
        }
    }
}
