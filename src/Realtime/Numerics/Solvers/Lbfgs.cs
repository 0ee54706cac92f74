using System.Numerics.Tensors;

namespace Field.Realtime.Numerics.Solvers;

/// <summary>Returns the cost at a point and fills in its gradient.</summary>
internal delegate double CostFunction(ReadOnlySpan<double> point, Span<double> gradient);

/// <param name="Converged">The last step gained less than the tolerance, or no step could gain anything.</param>
internal readonly record struct SearchResult(double Cost, int Iterations, bool Converged);

/// <summary>
/// Limited-memory BFGS descent (Nocedal, 1980) with backtracking. MathNet's takes no preconditioner, and throws at its iteration
/// limit where a live model needs the best point so far.
/// </summary>
internal sealed record Lbfgs
{
    private const int Memory = 8;
    private const int MostHalvings = 8;

    public int MostIterations { get; init; } = 20;

    /// <summary>The gain in cost under which the search has converged.</summary>
    public double Tolerance { get; init; }

    /// <summary>No unknown moves further in one step.</summary>
    public double LongestStep { get; init; } = double.PositiveInfinity;

    /// <summary>Multiplies in place by an estimate of the inverse Hessian.</summary>
    public Action<Span<double>>? Preconditioner { get; init; }

    public SearchResult Minimise(CostFunction cost, double[] point, CancellationToken cancel)
    {
        double[] gradient = new double[point.Length], trial = new double[point.Length], trialGradient = new double[point.Length];
        var history = new List<(double[] Step, double[] Change, double Curvature)>();
        double value = cost(point, gradient);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            cancel.ThrowIfCancellationRequested();
            double[] step = Direction(gradient, history);
            double slope = TensorPrimitives.Dot<double>(step, gradient), trialValue = double.NaN;
            double length = Math.Min(1, LongestStep / Math.Abs(TensorPrimitives.MaxMagnitude<double>(step)));
            for (int halving = 0; slope < 0 && halving < MostHalvings; halving++, length /= 2)
            {
                TensorPrimitives.MultiplyAdd(step, length, point, trial);
                if ((trialValue = cost(trial, trialGradient)) <= value + (1e-4 * length * slope))
                    break;
            }
            if (!(trialValue < value))
                return new SearchResult(value, iteration, double.IsFinite(value));

            double[] change = new double[point.Length];
            TensorPrimitives.Subtract(trial, point, step);
            TensorPrimitives.Subtract(trialGradient, gradient, change);
            if (TensorPrimitives.Dot<double>(step, change) is > 0 and var curvature)
                history.Add((step, change, curvature));
            if (history.Count > Memory)
                history.RemoveAt(0);
            trial.CopyTo(point, 0);
            (gradient, trialGradient) = (trialGradient, gradient);
            double gain = value - trialValue;
            value = trialValue;
            if (gain < Tolerance)
                return new SearchResult(value, iteration + 1, true);
        }
        return new SearchResult(value, MostIterations, false);
    }

    private double[] Direction(double[] gradient, List<(double[] Step, double[] Change, double Curvature)> history)
    {
        double[] direction = new double[gradient.Length];
        TensorPrimitives.Negate(gradient, direction);
        Span<double> shares = stackalloc double[history.Count];
        for (int i = history.Count - 1; i >= 0; i--)
        {
            shares[i] = TensorPrimitives.Dot<double>(history[i].Step, direction) / history[i].Curvature;
            TensorPrimitives.MultiplyAdd(history[i].Change, -shares[i], direction, direction);
        }
        if (Preconditioner is not null)
            Preconditioner(direction);
        else if (history.Count > 0)
            TensorPrimitives.Multiply(
                direction, history[^1].Curvature / TensorPrimitives.SumOfSquares<double>(history[^1].Change), direction);
        for (int i = 0; i < history.Count; i++)
        {
            double back = TensorPrimitives.Dot<double>(history[i].Change, direction) / history[i].Curvature;
            TensorPrimitives.MultiplyAdd(history[i].Step, shares[i] - back, direction, direction);
        }
        return direction;
    }
}
