using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Dix;

/// <summary>
/// RMS to interval slowness, on equal spans of time. Dix's formula differentiates the picks, and rough picks then ask for the root of
/// a negative number. Here the forward formula is fitted to them instead, and the unknown is a logarithm, so any answer is a velocity.
/// </summary>
internal static class StableDix
{
    // How far ln s, its slope and its bend may depart from the guide's, with the record's length as the unit of time.
    private const double LevelDeviation = 3;
    private const double SlopeDeviation = 3;
    private const double BendDeviation = 30;

    // Gauss-Newton rounds end when no ln s moves by more than this, or after so many.
    private const double StepTolerance = 0.01;
    private const int MostRounds = 12;

    /// <summary>In ln s. Longer steps are scaled down, since the formula is linearised.</summary>
    private const double LongestStep = 0.3;

    /// <summary>The logarithm of RMS slowness at the foot of each span.</summary>
    public static double[] Rms(double[] interval)
    {
        double sum = 0;
        return [.. interval.Select((value, i) => -0.5 * Math.Log((sum += Math.Exp(-2 * value)) / (i + 1)))];
    }

    /// <param name="interval">The logarithm of interval slowness: the first guess, and on return the answer.</param>
    /// <param name="weights">One over each pick's standard error.</param>
    /// <param name="guide">What the shape keeps to where there are no picks.</param>
    public static void Fit(double[] interval, double[] picks, float[] weights, double[] guide, CancellationToken cancel)
    {
        int count = interval.Length;
        double density = Math.Sqrt(10.0 / count);
        float level = (float)(density / LevelDeviation), slope = (float)(density * count / SlopeDeviation);
        float bend = (float)(density * count * count / (BendDeviation));
        Roughness[] smoothers = [new(count, [level]), new(count, [-slope, slope]), new(count, [bend, -2 * bend, bend])];

        // The picks hold the broadest shapes, which the smoothers leave free; a stiffer diagonal stands in for them.
        var normal = new BandedCholesky();
        normal.Reset(count, 2);
        foreach (Roughness smoother in smoothers.Append(new Roughness(count, [weights.Average() / 10])))
            smoother.AddNormal(normal);
        normal.Factor(cancel);
        var solver = new ConjugateGradients { MostIterations = count, Tolerance = 1e-3, Preconditioner = normal.Solve };

        double moved = 1;
        for (int round = 0; moved > StepTolerance && round < MostRounds; round++)
        {
            double[] rms = Rms(interval);
            float[] toGuide = [.. guide.Zip(interval, (a, b) => (float)(a - b))], change = new float[count];
            var fit = new Goal(
                new RmsOperator([.. interval.Select(value => (float)Math.Exp(2 * (interval[0] - value)))], weights),
                [.. rms.Select((value, i) => (float)(weights[i] * (picks[i] - value)))]);
            solver.Solve([fit, .. smoothers.Select(Toward)], change, cancel);
            moved = change.Max(Math.Abs);
            for (int i = 0; i < count; i++)
                interval[i] += change[i] * Math.Min(1, LongestStep / moved);

            Goal Toward(Roughness smoother)
            {
                float[] target = new float[smoother.DataSize];
                smoother.Forward(toGuide, target);
                return new Goal(smoother, target);
            }
        }
    }
}
