using System.Numerics;

namespace Field.Realtime.Coverage;

/// <summary>Where midpoints fall within their bins, as a mean on the circle.</summary>
internal struct BinPhase
{
    private Complex first, second;

    public int Count { get; private set; }

    /// <summary>1 where all fall on one spot of their bins, 0 where they are spread evenly.</summary>
    public readonly double Coherence => Count == 0 ? 0 : first.Magnitude / Count;

    /// <summary>
    /// Bins by which the midpoints lie ahead of where they should be. Where half fall between the others,
    /// both sets should be a quarter off centre, so that none lies on an edge for rounding to toss either way.
    /// </summary>
    public readonly double Error => first.Magnitude >= second.Magnitude / 2 ? first.Phase / Math.Tau : (-second).Phase / (2 * Math.Tau);

    /// <summary>Higher the farther the midpoints keep from the edges: 0.8 with all centred, -1.2 with all on an edge.</summary>
    public readonly double Centring => Count == 0 ? 0 : (first.Real - (0.2 * second.Real)) / Count;

    public void Add(double bins)
    {
        (double sin, double cos) = double.SinCosPi(2 * bins);
        var turn = new Complex(cos, sin);
        first = first + turn;
        second = second + (turn * turn);
        Count = Count + 1;
    }
}
