using System.Text;
using System.Text.Unicode;
using Field.Acquisition.Files;

namespace Field.Acquisition.Text;

/// <summary>The one place where a text file that a person saved becomes lines.</summary>
internal static class TextFile
{
    public const string Damage = "it has a zero byte, so the file may be damaged";

    /// <summary>More than the largest plan has; it bounds the memory that a file of empty lines takes.</summary>
    private const int MaxLineEnds = 8_000_000;

    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>Reads a whole file, unless it is longer than <paramref name="maxBytes"/>.</summary>
    public static byte[] Read(string path, int maxBytes)
    {
        byte[] content = ReadStart(path, maxBytes + 1);
        CheckSize(path, content.Length, maxBytes);
        return content;
    }

    /// <summary>Reads at most <paramref name="count"/> bytes. The file may be open in an editor, or being written to a share.</summary>
    public static byte[] ReadStart(string path, int count, long from = 0)
    {
        if (RawNames.IsFolder(path))
            throw new BadInputException(path, "this is a folder, and a file is needed");
        try
        {
            using FileStream file = SharedFile.Open(path);
            if (from > 0)
                file.Position = from;
            using var content = new MemoryStream(file.CanSeek ? (int)Math.Clamp(file.Length - from, 0, count) : 0);
            byte[] block = new byte[1 << 16];
            while (content.Length < count && file.Read(block, 0, (int)Math.Min(block.Length, count - content.Length)) is > 0 and int read)
                content.Write(block, 0, read);
            return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new BadInputException(path, "there is no such file or folder", error);
        }
        catch (Exception error) when (error.IsFileFault)
        {
            throw new BadInputException(path, $"it cannot be read: {error.Message}", error);
        }
    }

    public static void CheckSize(string name, long bytes, int maxBytes)
    {
        if (bytes > maxBytes)
            throw new BadInputException(name, $"it is larger than {maxBytes >> 20} MiB, the limit for this kind of file");
    }

    /// <summary>The lines without their endings; line n of the file is at index n - 1.</summary>
    /// <exception cref="BadInputException">It is no text, or a line is damaged.</exception>
    public static string[] Lines(string name, ReadOnlySpan<byte> content)
    {
        string[] lines = LinesWithDamage(name, content);
        int damaged = Array.FindIndex(lines, IsDamaged);
        return damaged < 0 ? lines : throw new BadInputException(name, $"line {damaged + 1}: {Damage}");
    }

    /// <summary>For a reader that can do without the lines that are <see cref="IsDamaged"/>, and says so.</summary>
    public static string[] LinesWithDamage(string name, ReadOnlySpan<byte> content) => Split(content) ?? throw new BadInputException(
        name,
        content is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..]
            ? "this is a workbook, a document or an archive; save it as CSV or plain text"
            : "this is not a text file");

    /// <summary>A zero may stand for any character, or for whole lines that were never written.</summary>
    public static bool IsDamaged(string line) => line.Contains('\0', StringComparison.Ordinal);

    /// <summary>To tell a file's kind by, which damage does not change. Null where the bytes are not text.</summary>
    public static string[]? Sniff(ReadOnlySpan<byte> content) =>
        Split(content)?.Select(line => line.Replace("\0", "", StringComparison.Ordinal)).ToArray();

    /// <summary>A piece of the user's text, fit to stand in a one-line message.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        string shown = text.Length > 40 ? $"{text[..40]}..." : text.ToString();
        return $"\"{string.Concat(shown.Select(c => char.IsControl(c) ? ' ' : c))}\"";
    }

    private static string[]? Split(ReadOnlySpan<byte> content)
    {
        // DOS programs end a file with Ctrl-Z, and tape copies pad it with zeros. Joined files have a byte-order mark in the middle.
        string text = Decode(content).TrimEnd('\0', '\u001A').Replace("\uFEFF", "", StringComparison.Ordinal);

        // A cut or a serial line leaves zeros in a text. Binary numbers have the other small bytes too.
        bool isBinary = IsDamaged(text) && text.AsSpan().ContainsAnyInRange('\u0001', '\u0008');
        return isBinary || text.AsSpan().CountAny('\n', '\r') > MaxLineEnds
            ? null
            : AtLineEnds(text.Replace('\u00A0', ' ').Replace('\u202F', ' '));
    }

    private static string[] AtLineEnds(ReadOnlySpan<char> text)
    {
        List<string> lines = [];
        for (int end; (end = text.IndexOfAny('\n', '\r')) >= 0;)
        {
            lines.Add(text[..end].ToString());
            text = text[end..];
            text = text[(text.StartsWith("\r\r\n") ? 3 : text.StartsWith("\r\n") ? 2 : 1)..];
        }
        lines.Add(text.ToString());
        return [.. lines];
    }

    private static string Decode(ReadOnlySpan<byte> content) => content switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.GetString(content),
        [0xFF, 0xFE, ..] => Encoding.Unicode.GetString(content),
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode.GetString(content),
        [not 0, 0, not 0, 0, ..] => Encoding.Unicode.GetString(content),
        [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode.GetString(content),
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8.GetString(content),
        _ => Utf8.IsValid(content) ? Encoding.UTF8.GetString(content) : Windows1252.GetString(content),
    };
}
