using Field.Acquisition;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Depth;

/// <summary>
/// A cost for rough departures, in the logarithm of velocity, from the model as it was when this was made, and for velocities that no
/// ground has. It decides what the gathers cannot: above the first reflection, below the last, and beyond the ends of the line.
/// </summary>
/// <param name="directVelocity">On land with no known top, the top layer is held between half of this and this.</param>
/// <param name="topAt">The rock that the first arrivals have been through.</param>
internal sealed class Smoothness(DepthModel model, double directVelocity, Func<Point, KnownTop?>? topAt = null)
{
    /// <summary>It ties no functions along the line that are further apart than this.</summary>
    public const int Reach = 5;

    private const double BoundDeviation = 0.05;

    private static readonly double[][] Differences = [[1], [-1, 1], [1, -2, 1]];

    // The order of a difference along the line and down, and how large it may be from one node or layer to the next.
    private static readonly (int Along, int Down, double Deviation)[] Terms =
        [(0, 0, 1), (0, 1, 0.03), (0, 2, 0.005), (1, 0, 0.005), (1, 1, 0.0012), (2, 0, 0.01)];

    private readonly double[] anchor = [.. model.Velocity];

    /// <summary>By cell; null where the first arrivals say nothing.</summary>
    private readonly (double LogSlowness, double Deviation)?[] known = [.. Enumerable.Range(0, model.Size).Select(cell =>
    {
        (int node, int layer) = Math.DivRem(cell, DepthModel.LayerCount);
        return topAt?.Invoke(new(model.Along[node], 0))?.Between(model.Tops[layer], model.Tops[layer + 1]);
    })];

    /// <param name="byVelocity">The gradient is added to it.</param>
    public double Cost(Span<double> byVelocity)
    {
        double[] departure = [.. model.Velocity.Zip(anchor, (velocity, held) => Math.Log(velocity / held))];
        double cost = 0;
        for (int cell = 0; cell < model.Size; cell++)
        {
            (double excess, double deviation) = Hold(cell);
            byVelocity[cell] += excess / (deviation * model.Velocity[cell]);
            cost += excess * excess / 2;
        }
        foreach ((int along, int down, double deviation) in Terms)
        {
            (int Step, double Weight)[] taps = [.. Differences[along].SelectMany((x, i) =>
                Differences[down].Select((z, j) => (DepthModel.Cell(i, j), x * z / deviation)))];
            for (int cell = 0; cell < DepthModel.Cell(model.Along.Count - along, 0); cell++)
            {
                if ((cell % DepthModel.LayerCount) + down >= DepthModel.LayerCount)
                    continue;
                double residual = 0;
                foreach ((int step, double weight) in taps)
                    residual += weight * departure[cell + step];
                foreach ((int step, double weight) in taps)
                    byVelocity[cell + step] += weight * residual / model.Velocity[cell + step];
                cost += residual * residual / 2;
            }
        }
        return cost;
    }

    /// <summary>Adds its second derivatives by a basis's coefficients, at the line's mean velocities.</summary>
    public void AddNormal(Basis basis, BandedCholesky matrix)
    {
        double[] rates = model.Mean(cell => 1 / model.Velocity[cell]), ones = [.. basis.Along.Select(_ => 1.0)];
        foreach ((int along, int down, double deviation) in Terms)
            Add(Products(basis.Along, basis.AlongCount, ones, along), Products(basis.Down, basis.DownCount, rates, down), deviation);
        double[] held = [.. model.Mean(cell => Math.Pow(Hold(cell).Deviation, -2)).Zip(rates, (weight, rate) => Math.Sqrt(weight) * rate)];
        Add(Products(basis.Along, basis.AlongCount, ones, 0), Products(basis.Down, basis.DownCount, held, 0), 1);

        void Add(double[,] x, double[,] z, double deviation)
        {
            int count = basis.DownCount;
            for (int row = 0; row < basis.ModelSize; row++)
            {
                for (int column = Math.Max(0, (row / count) - Reach) * count; column <= row; column++)
                    matrix[row, column] += x[row / count, column / count] * z[row % count, column % count] / (deviation * deviation);
            }
        }
    }

    // How many deviations a cell is from what is known of it, or beyond what it can be. The deviation is infinite where it is free.
    private (double Excess, double Deviation) Hold(int cell)
    {
        double velocity = model.Velocity[cell];
        if (known[cell] is var (logSlowness, deviation))
            return ((Math.Log(velocity) + logSlowness) / deviation, deviation);
        bool isSurface = cell % DepthModel.LayerCount == 0 && model.IsDry(cell);
        double allowed = isSurface ? Math.Clamp(velocity, directVelocity / 2, directVelocity) : Math.Min(velocity, Prior.FastestRock);
        return allowed == velocity ? (0, double.PositiveInfinity) : (Math.Log(velocity / allowed) / BoundDeviation, BoundDeviation);
    }

    // The inner products of the differences of one axis's functions.
    private static double[,] Products(Stencil[] stencils, int count, double[] scales, int order)
    {
        double[,] products = new double[count, count];
        for (int start = 0; start + order < stencils.Length; start++)
        {
            (int Function, double Value)[] taps = [.. Differences[order].SelectMany((weight, i) =>
                stencils[start + i].Values.Select((value, j) => (stencils[start + i].First + j, weight * value * scales[start + i])))];
            foreach (var a in taps)
            {
                foreach (var b in taps)
                    products[a.Function, b.Function] += a.Value * b.Value;
            }
        }
        return products;
    }
}
