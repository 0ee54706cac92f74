using System.Text;

namespace Field.Acquisition.Formats.Segy;

/// <summary>SEG-Y's text blocks, which may be EBCDIC or ASCII.</summary>
internal static class SegyText
{
    public const int BlockBytes = 3200;

    // An x for each code that is printable in EBCDIC. Every file is tested for text, and the code page is slow to load.
    private const string EbcdicPrintable =
        ".....x.......x.......................x.........................."
        + "x..........xxxxxx.........xxxxx.xx.........xxxxx.........xxxxxxx"
        + ".xxxxxxxxx.......xxxxxxxxx.......xxxxxxxxx......x.........xx...."
        + "xxxxxxxxxx......xxxxxxxxxx......x.xxxxxxxx......xxxxxxxxxx......";

    public static Encoding Ebcdic => field ??= CodePagesEncodingProvider.Instance.GetEncoding(37)!;

    /// <summary>Nine bytes in ten are printable, which no trace header comes near.</summary>
    public static bool IsText(ReadOnlySpan<byte> bytes)
    {
        var (ascii, ebcdic) = CountPrintable(bytes);
        return bytes.Length > 0 && Math.Max(ascii, ebcdic) >= 0.9 * bytes.Length;
    }

    /// <summary>The same for text that may be filled out with NUL, or be nothing else.</summary>
    public static bool IsTextOrNul(ReadOnlySpan<byte> bytes)
    {
        var (ascii, ebcdic) = CountPrintable(bytes);
        return Math.Max(ascii, ebcdic) >= 0.9 * (bytes.Length - bytes.Count((byte)0));
    }

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        var (ascii, ebcdic) = CountPrintable(bytes);
        // An EBCDIC blank is an ASCII '@', so a block of blanks is printable in both.
        return ebcdic >= ascii ? Ebcdic.GetString(bytes) : Encoding.Latin1.GetString(bytes);
    }

    /// <summary>Stanza names ignore case and blanks.</summary>
    public static bool HasStanza(ReadOnlySpan<byte> block, string name) =>
        Encoding.Latin1.GetString(block).Replace(" ", "").Contains("((" + name, StringComparison.OrdinalIgnoreCase)
        || Ebcdic.GetString(block).Replace(" ", "").Contains("((" + name, StringComparison.OrdinalIgnoreCase);

    private static (int Ascii, int Ebcdic) CountPrintable(ReadOnlySpan<byte> bytes)
    {
        int ascii = 0, ebcdic = 0;
        foreach (byte code in bytes)
        {
            ascii += IsPrintable((char)code) ? 1 : 0;
            ebcdic += EbcdicPrintable[code] == 'x' ? 1 : 0;
        }
        return (ascii, ebcdic);
    }

    private static bool IsPrintable(char letter) => letter is >= ' ' and <= '~' or '\r' or '\n' or '\t';
}
