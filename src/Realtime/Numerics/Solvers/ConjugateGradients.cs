using System.Numerics.Tensors;

namespace Field.Realtime.Numerics.Solvers;

/// <summary>A fitting goal: the operator applied to the model should come close to the target.</summary>
internal readonly record struct Goal(ILinearOperator Operator, float[] Target);

/// <summary>Least squares over several goals by conjugate gradients (Hestenes and Stiefel, 1952). It knows only the operators.</summary>
internal sealed record ConjugateGradients
{
    public int MostIterations { get; init; } = 40;

    /// <summary>It has converged when the gradient has fallen to this share of its first size.</summary>
    public double Tolerance { get; init; } = 1e-3;

    /// <summary>Multiplies in place by an estimate of the inverse of the normal matrix.</summary>
    public Action<Span<double>>? Preconditioner { get; init; }

    /// <param name="model">The first guess, and on return the answer.</param>
    /// <returns>The cost is half the sum of the squared residuals.</returns>
    public SearchResult Solve(Goal[] goals, float[] model, CancellationToken cancel)
    {
        float[][] residuals = [.. goals.Select(goal => goal.Target.Select(value => -value).ToArray())];
        float[][] changes = [.. goals.Select(goal => new float[goal.Target.Length])];
        float[] gradient = new float[model.Length], direction = new float[model.Length];
        double[] shaped = new double[model.Length];
        for (int g = 0; g < goals.Length; g++)
            goals[g].Operator.Forward(model, residuals[g]);

        double first = 0, previous = 0;
        for (int iteration = 0; ; iteration++)
        {
            cancel.ThrowIfCancellationRequested();
            Array.Clear(gradient);
            for (int g = 0; g < goals.Length; g++)
                goals[g].Operator.Adjoint(residuals[g], gradient);
            TensorPrimitives.ConvertTruncating<float, double>(gradient, shaped);
            Preconditioner?.Invoke(shaped);
            double size = 0;
            for (int i = 0; i < model.Length; i++)
                size += gradient[i] * shaped[i];
            first = iteration == 0 ? size : first;
            bool isSmall = size <= Tolerance * Tolerance * first;
            if (isSmall || iteration == MostIterations || !double.IsFinite(size))
                return new SearchResult(SumOfSquares(residuals) / 2, iteration, isSmall && double.IsFinite(size));

            double keep = iteration == 0 ? 0 : size / previous;
            for (int i = 0; i < model.Length; i++)
                direction[i] = (float)((keep * direction[i]) - shaped[i]);
            for (int g = 0; g < goals.Length; g++)
            {
                Array.Clear(changes[g]);
                goals[g].Operator.Forward(direction, changes[g]);
            }
            float step = (float)(size / SumOfSquares(changes));
            if (!float.IsFinite(step))
                return new SearchResult(SumOfSquares(residuals) / 2, iteration, false);
            TensorPrimitives.MultiplyAdd(direction, step, model, model);
            for (int g = 0; g < goals.Length; g++)
                TensorPrimitives.MultiplyAdd(changes[g], step, residuals[g], residuals[g]);
            previous = size;
        }
    }

    /// <summary>
    /// In order, so that it is the same at every vector width. A tomography's rays jump, and would make a difference of rounding grow.
    /// </summary>
    public static double SumOfSquares(params ReadOnlySpan<float[]> parts)
    {
        double sum = 0;
        foreach (float[] part in parts)
        {
            foreach (double value in part)
                sum += value * value;
        }
        return sum;
    }
}
