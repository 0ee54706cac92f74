using System.Numerics.Tensors;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Conditioning;

/// <summary>The phase speeds of the waves that run along the ground from the source, in m/s; 0 for one that was not heard.</summary>
internal readonly record struct LinearNoise(double GuidedWaves, double GroundRoll, double AirWave)
{
    /// <summary>Ground roll travels at under this share of the direct wave's speed. Guided waves and reflections are faster.</summary>
    public const double RollOfDirect = 0.55;

    /// <summary>A wave is heard if it makes so much of the gained traces' power. The side lobes of reflections reach about 3%.</summary>
    private const double LeastShare = 0.05;

    // Sound in air from −30 to 50 °C, and the slowest ground roll, in m/s.
    private const double SlowestAir = 310, FastestAir = 365, Slowest = 100;

    private const double StepsPerOctave = 16;

    public IEnumerable<double> Speeds => ((double[])[GuidedWaves, GroundRoll, AirWave]).Where(speed => speed > 0);

    /// <summary>
    /// Slant stacks the correlations between the traces of each run. They are broad in band, so aliases do not add up.
    /// </summary>
    /// <param name="runs">Whitened and gained, each trace with its offset.</param>
    public static LinearNoise Measure(IEnumerable<(double Offset, float[] Samples)[]> runs, double step, double direct)
    {
        // What slopes less than this may be a reflection that the stretch mute lets through.
        double fastest = direct * SquaredTimeGrid.StretchLimit / SquaredTimeGrid.StretchOffset;
        double[] speeds = [.. Enumerable.Range(0, Math.Max(0, (int)(StepsPerOctave * Math.Log2(fastest / Math.Min(Slowest, direct / 8)))))
            .Select(i => fastest * Math.Pow(2, -i / StepsPerOctave))];
        double[] shares = new double[speeds.Length];
        int pairs = 1;
        foreach ((double Offset, float[] Samples)[] run in runs)
        {
            foreach (var near in run)
            {
                foreach (var far in run.Where(other => other.Offset > near.Offset))
                {
                    AddCorrelation(near.Samples, far.Samples, (far.Offset - near.Offset) / step, speeds, shares);
                    pairs++;
                }
            }
        }

        int[] peaks = [.. Enumerable.Range(1, Math.Max(0, speeds.Length - 2))
            .Where(i => shares[i] > LeastShare * pairs && shares[i] > shares[i - 1] && shares[i] >= shares[i + 1])
            .OrderByDescending(i => shares[i])];
        double Strongest(Func<double, bool> isOfKind) => peaks.Select(i => speeds[i]).FirstOrDefault(isOfKind);
        bool IsGuided(double speed) => speed > RollOfDirect * direct;
        bool IsAir(double speed) => !IsGuided(speed) && speed is > SlowestAir and < FastestAir;
        return new(Strongest(IsGuided), Strongest(speed => !IsGuided(speed) && !IsAir(speed)), Strongest(IsAir));
    }

    /// <param name="apart">The difference of offset over the sample interval.</param>
    private static void AddCorrelation(float[] near, float[] far, double apart, double[] speeds, double[] shares)
    {
        double norm = TensorPrimitives.Norm<float>(near) * TensorPrimitives.Norm<float>(far);
        (int Lag, double At, double Next) known = (int.MinValue, 0, 0);
        for (int i = 0; i < speeds.Length && apart / speeds[i] < near.Length - 2; i++)
        {
            double lag = apart / speeds[i];
            int whole = (int)lag;
            if (whole != known.Lag)
                known = (whole, whole == known.Lag + 1 ? known.Next : At(whole), At(whole + 1));
            shares[i] += double.Lerp(known.At, known.Next, lag - whole);
        }

        double At(int lag) => TensorPrimitives.Dot<float>(near.AsSpan(0, near.Length - lag), far.AsSpan(lag)) / norm;
    }
}
