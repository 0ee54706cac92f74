using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Velocity;

/// <summary>What a given pick adds to the cost of one row of a supergather: ½ Stiffness (ln w − LogSlowness)².</summary>
internal readonly record struct RowPull(int Row, double LogSlowness, double Stiffness);

/// <summary>Holds the model to what the geophysicist has said: the picks, the limits of speed, and velocities to stack with.</summary>
internal sealed class VelocityGuide(ImagingSettings settings, ImmutableArray<VelocityPick> picks, LineFrame frame, Recipe recipe)
{
    /// <summary>One standard deviation of a pick at its own place. It is well inside any peak, so a pick outvotes the cube.</summary>
    private const double PickDeviation = 0.002;

    /// <summary>In longest offsets. Supergathers that near share most of their rays, and so their stacking velocities.</summary>
    private const double PickReach = 0.25;

    private readonly (Point Place, VelocityPick Pick)[] placed = [.. picks.Select(pick => (frame.Local(pick.Place), pick))];

    private readonly Expectation? given = settings is { StackWith: StackVelocities.Expected, Expectations: { Count: > 0 } functions }
        ? new(functions, frame)
        : null;

    private readonly float slowest = (float)(settings.SlowestMps ?? 0);
    private readonly float fastest = (float)(settings.FastestMps ?? double.PositiveInfinity);

    private double Reach => PickReach * recipe.MaxOffset;

    /// <summary>The midpoints at which a pick is felt.</summary>
    public Bounds About(VelocityPick pick)
    {
        Point place = frame.Local(pick.Place);
        Point half = new(Reach, frame.IsAreal ? Reach : 0);
        return Bounds.None.Join(place.Minus(half)).Join(place.Plus(half));
    }

    /// <summary>A pick fades with distance as a raised cosine, so two at one time blend between their places.</summary>
    public RowPull[] PullsAt(Point centre) =>
    [
        .. from one in placed
           let share = one.Place.DistanceTo(centre) / Reach
           where share < 1
           let stiffness = Math.Pow(double.CosPi(share / 2) / PickDeviation, 2)
           select new RowPull(recipe.Rows.Nearest(one.Pick.Time), -Math.Log(one.Pick.Speed), stiffness),
    ];

    /// <summary>A layer's, within the limits.</summary>
    public double Bound(double logSlowness) => Math.Clamp(logSlowness, -Math.Log(fastest), -Math.Log(slowest));

    /// <summary>
    /// The cost of a change that is cut off at the limits. The free layers then make up for those that are held, which they would not if
    /// only the search's result were cut off.
    /// </summary>
    /// <param name="layers">The logarithms of the slownesses that the change is added to.</param>
    public CostFunction Bound(CostFunction cost, IEnumerable<double> layers)
    {
        if (settings is { SlowestMps: null, FastestMps: null })
            return cost;
        double[] start = [.. layers];
        double[] least = Array.ConvertAll(start, layer => Bound(double.MinValue) - layer);
        double[] most = Array.ConvertAll(start, layer => Bound(double.MaxValue) - layer);
        double[] bounded = new double[start.Length];
        return (change, gradient) =>
        {
            TensorPrimitives.Clamp<double>(change, least, most, bounded);
            double value = cost(bounded, gradient);
            for (int i = 0; i < start.Length; i++)
            {
                bool isPressed = (bounded[i] == least[i] && gradient[i] > 0) || (bounded[i] == most[i] && gradient[i] < 0);
                if (isPressed || bounded[i] != change[i])
                    gradient[i] = 0;
            }
            return value;
        };
    }

    /// <summary>With the slownesses to stack with. Under a lens those swing beyond the layers' own, so they are limited too.</summary>
    public GatherAnalysis Bind(GatherAnalysis gather)
    {
        Axis rows = recipe.Rows;
        double LogSlowness(int row) => given is null ? Bound(gather.LogSlowness[row]) : -Math.Log(given.At(gather.Centre, rows[row]));
        return gather with { LogSlowness = [.. Enumerable.Range(0, rows.Count).Select(row => (float)LogSlowness(row))] };
    }

    /// <param name="column">Just made, for its arrays are changed in place.</param>
    public ModelColumn Bind(ModelColumn column, Point place)
    {
        foreach (float[] speeds in (ReadOnlySpan<float[]>)[column.Interval, column.Rms, column.Stacking])
            TensorPrimitives.Clamp(speeds, slowest, fastest, speeds);
        Axis time = ColumnBuilder.TimeAxis(recipe);
        return given is null ? column : column with
        {
            Stacking = [.. Enumerable.Range(0, time.Count).Select(i => (float)given.At(place, time[i]))],
            IsStackingGiven = true,
        };
    }
}
