using System.Numerics.Tensors;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Depth;

/// <summary>One stage of a search: focus and smoothness, for each node of the line, as a function of a basis's coefficients.</summary>
/// <param name="dataWeight">The weight of the gathers against smoothness.</param>
internal sealed class StageCost(
    DepthModel model, FocusCost focus, IGatherMeasure measure, Basis basis, Smoothness smoothness, double dataWeight,
    CancellationToken cancel)
{
    // The share of a clean event's curvature that is assumed before the probe, and the range that the probe may find. Set by trial on
    // modelled lines.
    private const double FirstCurvature = 0.3, LeastCurvature = 0.02, MostCurvature = 3;

    // The probe scatters the times by a fifth of a radian, and changes no coefficient by more than a tenth.
    private const double ProbeCost = 0.08, LongestProbe = 0.1;

    /// <summary>A stage may slow a cell to this share of its velocity, which keeps it positive.</summary>
    private const double SlowestShare = 0.25;

    private readonly double[] start = [.. model.Velocity];
    private readonly double focusWeight = dataWeight * focus.Places.Step / model.Along.Step;
    private (double[] Point, double Cost, double[] Gradient, double[] OfFocus)? kept;

    /// <summary>A cost of 1 is the whole of the measure's range on every gather.</summary>
    private double Unit => 1 / (focusWeight * Math.Max(focus.Shares.Sum(), 1));

    public void Apply(ReadOnlySpan<double> point)
    {
        float[] coefficients = new float[point.Length], change = new float[model.Size];
        TensorPrimitives.ConvertChecked(point, coefficients.AsSpan());
        basis.Forward(coefficients, change);
        for (int cell = 0; cell < change.Length; cell++)
            model.Velocity[cell] = Math.Max(start[cell] + change[cell], Slowest(cell));
    }

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        if (kept is not { } known || !point.SequenceEqual(known.Point))
        {
            Apply(point);
            double[] ofFocus = new double[model.Size], ofSmoothness = new double[model.Size];
            double cost = Unit * ((focusWeight * focus.Evaluate(measure, ofFocus, cancel)) + smoothness.Cost(ofSmoothness));
            double[] part = Project(ofFocus, Unit * focusWeight);
            known = (point.ToArray(), cost, [.. part.Zip(Project(ofSmoothness, Unit), (a, b) => a + b)], part);
            kept = known;
        }
        known.Gradient.CopyTo(gradient);
        return known.Cost;
    }

    /// <summary>
    /// An estimate of the inverse Hessian at the start. Its shape comes from rays; its size, which depends on how clean the events are,
    /// from the gradient a short way down the slope.
    /// </summary>
    public Action<Span<double>> Preconditioner()
    {
        var curvature = new MoveoutCurvature(model, focus, basis, cancel);
        double[] origin = new double[basis.ModelSize], step = new double[basis.ModelSize];
        var matrix = new BandedCholesky();
        Factor(FirstCurvature);
        Evaluate(origin, step);
        matrix.Solve(step);

        double expected = curvature.Along(step) * Unit * focusWeight;
        if (expected > 0)
        {
            double length =
                -Math.Min(Math.Sqrt(ProbeCost / expected), LongestProbe / Math.Abs(TensorPrimitives.MaxMagnitude<double>(step)));
            TensorPrimitives.Multiply(step, length, step);
            Apply(step);
            double[] ofFocus = new double[model.Size];
            focus.Evaluate(measure, ofFocus, cancel);
            Apply(origin);
            double rise = TensorPrimitives.Dot<double>(Project(ofFocus, Unit * focusWeight), step)
                - TensorPrimitives.Dot<double>(kept!.Value.OfFocus, step);
            Factor(Math.Clamp(rise / (length * length * expected), LeastCurvature, MostCurvature));
        }
        return direction =>
        {
            matrix.Solve(direction);
            TensorPrimitives.Divide(direction, Unit, direction);
        };

        void Factor(double share)
        {
            matrix.Reset(basis.ModelSize, Math.Max(curvature.Band, (Smoothness.Reach + 1) * basis.DownCount));
            curvature.AddTo(matrix, share * focusWeight, cancel);
            smoothness.AddNormal(basis, matrix);

            // The last function of a spline may touch no cell.
            for (int i = 0; i < basis.ModelSize; i++)
                matrix[i, i] = (1.00001 * matrix[i, i]) + 0.01;
            matrix.Factor(cancel);
        }
    }

    private double Slowest(int cell) => SlowestShare * start[cell];

    private double[] Project(double[] byVelocity, double scale)
    {
        float[] byCell = new float[model.Size], byCoefficient = new float[basis.ModelSize];
        for (int cell = 0; cell < byCell.Length; cell++)
            byCell[cell] = model.Velocity[cell] <= Slowest(cell) ? 0 : (float)(scale * byVelocity[cell]);
        basis.Adjoint(byCell, byCoefficient);
        return [.. byCoefficient.Select(value => (double)value)];
    }
}
