using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Depth;

/// <summary>
/// A cost for rough departures, in the logarithm of velocity, from the model as it was when this was made, and for velocities that no
/// ground has. It decides what the gathers cannot: above the first reflection, below the last, and beyond the ends of the line.
/// </summary>
/// <param name="directVelocity">On land the top layer is held between half of this and this.</param>
internal sealed class Smoothness(DepthModel model, double directVelocity)
{
    /// <summary>It ties no functions along the line that are further apart than this.</summary>
    public const int Reach = 5;

    private const double BoundDeviation = 0.05;

    private static readonly double[][] Differences = [[1], [-1, 1], [1, -2, 1]];

    // The order of a difference along the line and down, and how large it may be from one node or layer to the next.
    private static readonly (int Along, int Down, double Deviation)[] Terms =
        [(0, 0, 1), (0, 1, 0.03), (0, 2, 0.005), (1, 0, 0.005), (1, 1, 0.0012), (2, 0, 0.01)];

    private readonly double[] anchor = [.. model.Velocity];

    /// <param name="byVelocity">The gradient is added to it.</param>
    public double Cost(Span<double> byVelocity)
    {
        double[] departure = [.. model.Velocity.Zip(anchor, (velocity, held) => Math.Log(velocity / held))];
        double cost = 0;
        for (int cell = 0; cell < model.Size; cell++)
        {
            double excess = Excess(cell);
            byVelocity[cell] += excess / (BoundDeviation * model.Velocity[cell]);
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
        double[] bound = [.. model.Mean(cell => Excess(cell) == 0 ? 0 : 1).Zip(rates, (share, rate) => Math.Sqrt(share) * rate)];
        Add(Products(basis.Along, basis.AlongCount, ones, 0), Products(basis.Down, basis.DownCount, bound, 0), BoundDeviation);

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

    // How many deviations a cell is beyond what it can be.
    private double Excess(int cell)
    {
        bool isSurface = cell % DepthModel.LayerCount == 0 && model.IsDry(cell);
        double velocity = model.Velocity[cell];
        double allowed = isSurface ? Math.Clamp(velocity, directVelocity / 2, directVelocity) : Math.Min(velocity, Prior.FastestRock);
        return Math.Log(velocity / allowed) / BoundDeviation;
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
