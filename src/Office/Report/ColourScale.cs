namespace Field.Office.Report;

/// <summary>
/// Values as colours that keep their order in grey print and to colour-blind eyes, each in four strengths for confidence.
/// </summary>
internal sealed record ColourScale(ImmutableArray<int> Stops, double Low, double High, int Levels = 60)
{
    private const int Paper = 0xffffff, Strengths = 4;

    /// <summary>Viridis (van der Walt and Smith, 2015).</summary>
    public static ImmutableArray<int> Rising { get; } =
        [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];

    public static ImmutableArray<int> SlowToFast { get; } = [0x9c3a06, 0xe08a3c, 0xf6f4f0, 0x62a0cc, 0x164a86];

    public static ImmutableArray<int> Greys { get; } = [0xffffff, 0x000000];

    public static ImmutableArray<int> Blues { get; } = [0xf4f7fa, 0x8fb3d1, 0x16365c];

    public int[] Palette =>
    [
        Paper,
        .. from strength in Enumerable.Range(0, Strengths)
           from level in Enumerable.Range(0, Levels)
           select Mix(Colour(level / (Levels - 1.0)), Paper, 0.22 * strength),
    ];

    /// <summary>Full strength from a confidence of one half upward.</summary>
    public int Index(double value, double confidence = 1) => !double.IsFinite(value) ? 0
        : 1 + (int)Math.Round(Math.Clamp((value - Low) / (High - Low), 0, 1) * (Levels - 1))
            + (Levels * (int)Math.Clamp(Math.Ceiling((0.5 - confidence) * 2 * (Strengths - 1)), 0, Strengths - 1));

    private int Colour(double share)
    {
        int stop = Math.Min((int)(share * (Stops.Length - 1)), Stops.Length - 2);
        return Mix(Stops[stop], Stops[stop + 1], (share * (Stops.Length - 1)) - stop);
    }

    private static int Mix(int one, int other, double share)
    {
        int Channel(int shift) => (int)Math.Round(double.Lerp((one >> shift) & 255, (other >> shift) & 255, share)) << shift;
        return Channel(16) | Channel(8) | Channel(0);
    }
}
