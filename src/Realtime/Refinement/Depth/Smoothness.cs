using Field.Realtime.Velocity.Solvers;

namespace Field.Realtime.Refinement.Depth;

/// <summary>
/// A cost for rough departures from an anchor, in the logarithm of velocity. It decides what the gathers cannot: the ground above the
/// first reflection and below the last, and beyond the ends of the line.
/// </summary>
internal sealed class Smoothness(DepthModel model)
{
    private static readonly double[][] Differences = [[1], [-1, 1], [1, -2, 1]];

    // The order of a difference along the line and down, and how large it may be from one node or layer to the next.
    private readonly (int Along, int Down, double Deviation)[] Terms =
        [(0, 0, 1), (0, 1, 0.03), (0, 2, 0.005), (1, 0, 0.01), (1, 1, 0.002), (2, 0, 0.01)];

    private readonly double[] anchor = [.. model.Velocity];

    /// <param name="byVelocity">The gradient is added to it.</param>
    public double Cost(Span<double> byVelocity)
    {
        double[] departure = [.. model.Velocity.Zip(anchor, (velocity, held) => Math.Log(velocity / held))];
        double cost = 0;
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
        int count = basis.DownCount;
        foreach ((int along, int down, double deviation) in Terms)
        {
            double[,] x = Products(basis.Along, basis.AlongCount, ones, along), z = Products(basis.Down, count, rates, down);
            for (int row = 0; row < basis.ModelSize; row++)
            {
                for (int column = row; column >= 0 && x[row / count, column / count] is var lateral && (row / count) - (column / count) < 6; column--)
                {
                    if (lateral != 0)
                        matrix[row, column] += lateral * z[row % count, column % count] / (deviation * deviation);
                }
            }
        }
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
