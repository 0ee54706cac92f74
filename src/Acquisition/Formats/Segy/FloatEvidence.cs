namespace Field.Acquisition.Formats.Segy;

/// <summary>Tells from the bit patterns of 4-byte samples whether they are what the headers say.</summary>
internal sealed class FloatEvidence(ByteOrder statedOrder)
{
    private readonly int[] leadingDigits = new int[16];
    private int words, wild, wildIfSwapped;

    /// <summary>
    /// A normalised IBM fraction never starts with a zero hex digit, and an IEEE word read as one does about once in twelve.
    /// A few IBM writers do not normalise, so the other digits must also follow IEEE's law better than IBM's. Both laws are
    /// Benford's: for base 16 in IBM; in IEEE, one exponent bit and then three fraction bits of base 2.
    /// </summary>
    public bool LooksLikeIeee
    {
        get
        {
            double share = (double)leadingDigits[0] / Math.Max(words, 1), odds = 0;
            for (int digit = 1; digit < 16; digit++)
            {
                double ieee = 0.5 * Math.Log2(1 + 1.0 / (8 + digit % 8)) / (1 - 0.5 * Math.Log2(9.0 / 8));
                odds += leadingDigits[digit] * Math.Log(ieee / (Math.Log2(1 + 1.0 / digit) / 4));
            }
            return leadingDigits[0] >= 3 && share is > 0.02 and < 0.4 && odds > 0;
        }
    }

    /// <summary>In the wrong byte order the exponent comes from the fraction's tail, so that it is random or zero.</summary>
    public bool LooksSwapped => words >= 8 && wild > 0.25 * words && wildIfSwapped < 0.05 * words;

    public void Add(ReadOnlySpan<byte> samples)
    {
        var fields = new Fields(samples, statedOrder);
        int previous = 0;
        for (int at = 1; at + 3 <= samples.Length; at += 4)
        {
            int word = fields.I32(at);
            // Zeros read the same in every form, and a flat trace is one piece of evidence, not thousands.
            if (word != previous && (word & 0xFFFFFF | word >> 24 & 0x7F) != 0)
            {
                words++;
                leadingDigits[word >> 20 & 15]++;
                wild += IsWild(word >> 24) ? 1 : 0;
                wildIfSwapped += IsWild(word) ? 1 : 0;
            }
            previous = word;
        }
    }

    /// <summary>As an IEEE float's first byte: beyond about 1e-19 to 1e19.</summary>
    private static bool IsWild(int firstByte) => (firstByte & 0x7F) is < 32 or >= 96;
}
