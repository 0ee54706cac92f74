using System.Numerics.Tensors;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Migration;

/// <summary>
/// Preconditioned conjugate gradients for a cost that is not quadratic, in Polak and Ribière's form, which restarts itself.
/// </summary>
/// <param name="Tolerance">The gain in cost under which the search has converged.</param>
/// <param name="LongestStep">No unknown moves further in one step.</param>
internal sealed record NonlinearConjugateGradients(int MostIterations, double Tolerance, double LongestStep)
{
    private const int MostTrials = 5;

    public SearchResult Minimise(CostFunction cost, double[] point, Action<Span<double>> preconditioner)
    {
        double[] gradient = new double[point.Length], direction = new double[point.Length], previous = new double[point.Length];
        double value = cost(point, gradient), previousSize = 0;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double[] scaled = [.. gradient];
            preconditioner(scaled);
            double size = Dot(gradient, scaled), carry = iteration == 0 ? 0 : Math.Max(0, (size - Dot(previous, scaled)) / previousSize);
            if (!(size > 0))
                return new SearchResult(value, iteration, double.IsFinite(value));
            TensorPrimitives.Multiply(direction, carry * Dot(direction, gradient) < size ? carry : 0, direction);
            TensorPrimitives.Subtract(direction, scaled, direction);
            gradient.CopyTo(previous, 0);
            previousSize = size;
            double gain = value - (value = Search(cost, point, gradient, direction, value));
            if (gain < Tolerance)
                return new SearchResult(value, iteration + 1, true);
        }
        return new SearchResult(value, MostIterations, false);
    }

    private static double Dot(double[] a, double[] b) => TensorPrimitives.Dot<double>(a, b);

    // Secant steps on the slope until it has fallen to a third. The point and the gradient are left at the best trial.
    private double Search(CostFunction cost, double[] point, double[] gradient, double[] direction, double value)
    {
        double[] origin = [.. point], trial = new double[point.Length], trialGradient = new double[point.Length];
        double longest = LongestStep / Math.Abs(TensorPrimitives.MaxMagnitude<double>(direction)), length = Math.Min(1, longest);
        double firstSlope = Dot(gradient, direction), best = value;
        (double Length, double Slope) low = (0, firstSlope), high = (double.NaN, 0);
        for (int attempt = 0; attempt < MostTrials; attempt++)
        {
            TensorPrimitives.MultiplyAdd(direction, length, origin, trial);
            double trialValue = cost(trial, trialGradient), slope = Dot(trialGradient, direction);
            bool isBetter = trialValue < best;
            if (isBetter)
            {
                best = trialValue;
                trial.CopyTo(point, 0);
                trialGradient.CopyTo(gradient, 0);
            }
            if ((isBetter && (Math.Abs(slope) < -firstSlope / 3 || (slope < 0 && length >= longest))) || -firstSlope * length < Tolerance)
                break;
            if (isBetter && slope < 0)
                low = (length, slope);
            else
                high = (length, slope);
            length = double.IsNaN(high.Length)
                ? Math.Min(longest, length * (slope > firstSlope ? Math.Min(4, firstSlope / (firstSlope - slope)) : 4))
                : double.Lerp(low.Length, high.Length, high.Slope > 0 ? Math.Clamp(low.Slope / (low.Slope - high.Slope), 0.1, 0.9) : 0.3);
        }
        return best;
    }
}
