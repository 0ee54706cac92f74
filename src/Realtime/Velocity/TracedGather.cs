using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Velocity;

/// <summary>
/// One supergather's part in a search. As an operator it is G from the search's unknowns, which are the changes of ln s in each layer
/// of each free node, to the change of the logarithm of its stacking slowness at each time.
/// </summary>
/// <param name="Node">The field's, at its centre or just before.</param>
internal sealed record TracedGather(Cell Node, GatherPower Power, Tap[] Taps, int ModelSize) : ILinearOperator
{
    public MoveoutOperator Operator => Power.Moveout.Operator!;

    public int DataSize => Operator.DataSize;

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        float[] traced = RentCleared();
        foreach (Tap tap in Taps)
            Add(model.Slice(tap.Free, tap.Length), tap.Weight, traced.AsSpan(tap.Traced, tap.Length));
        Operator.Forward(traced, data);
        ArrayPool<float>.Shared.Return(traced);
    }

    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        float[] traced = RentCleared();
        Operator.Adjoint(data, traced);
        foreach (Tap tap in Taps)
            Add(traced.AsSpan(tap.Traced, tap.Length), tap.Weight, model.Slice(tap.Free, tap.Length));
        ArrayPool<float>.Shared.Return(traced);
    }

    // A column is too short to repay the library's set-up.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(ReadOnlySpan<float> from, float weight, Span<float> to)
    {
        int at = 0;
        for (; at <= to.Length - Vector<float>.Count; at += Vector<float>.Count)
            (new Vector<float>(to[at..]) + (weight * new Vector<float>(from[at..]))).CopyTo(to[at..]);
        for (; at < to.Length; at++)
            to[at] += weight * from[at];
    }

    private float[] RentCleared()
    {
        float[] traced = ArrayPool<float>.Shared.Rent(Operator.ModelSize);
        Array.Clear(traced, 0, Operator.ModelSize);
        return traced;
    }
}
