using System.IO.Pipelines;
using System.Text;
using Field.Acquisition.Files;

namespace Field.Acquisition.Formats;

/// <summary>Finds and opens a recorder's files. They are only ever read.</summary>
internal static class ShotFiles
{
    private static readonly string[] SystemFolders = ["$RECYCLE.BIN", "System Volume Information", "lost+found"];
    private static readonly string[] RecordExtensions = [".sgy", ".segy", ".seg", ".sgd", ".segd", ".sg2", ".seg2", ".su", ".fcnt"];

    /// <summary>Files as they are given; for a folder, the files in and below it in natural order, less temporary and stray ones.</summary>
    /// <exception cref="BadInputException">A path does not exist or cannot be listed.</exception>
    public static IReadOnlyList<string> Expand(IEnumerable<string> paths)
    {
        List<string> files = [];
        foreach (string path in paths)
        {
            try
            {
                if (RawNames.IsFolder(path))
                    files.AddRange(List(path).Select(file => file.Path).Where(file => !IsStray(file)));
                else
                    files.Add(RawNames.Describe(path) is not null
                        ? path : throw new BadInputException(path, "there is no such file or folder"));
            }
            catch (Exception exception) when (exception.IsFileFault)
            {
                throw new BadInputException(path, $"it cannot be listed: {exception.Message}", exception);
            }
        }
        return [.. files.Distinct().Order(NaturalOrder.Instance)];
    }

    /// <summary>
    /// Links to folders are not followed, since they can form a loop. Folders below that may not be read are passed over.
    /// </summary>
    public static List<FileEntry> List(string folder, string? exceptFolder = null)
    {
        List<FileEntry> files = [];
        foreach (FileEntry entry in RawNames.List(folder).Where(entry => !SharedFile.IsTemporary(Path.GetFileName(entry.Path))))
        {
            try
            {
                if (!entry.IsFolder)
                    files.Add(entry);
                else if (!entry.IsLink && !SystemFolders.Contains(Path.GetFileName(entry.Path))
                    && Path.GetFullPath(entry.Path) != exceptFolder)
                    files.AddRange(List(entry.Path, exceptFolder));
            }
            catch (Exception closed) when (closed is UnauthorizedAccessException or DirectoryNotFoundException)
            {
            }
        }
        return files;
    }

    /// <summary>
    /// Whether a file in no known format was meant as a record, and so deserves a message. Logs and photographs were not.
    /// Both recorders and surveyors use ".dat" and bare numbers, so under such a name it is one unless it is text.
    /// </summary>
    public static bool IsMeantAsRecord(string path)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (RecordExtensions.Contains(extension))
            return true;
        bool isNumbered = extension.Length > 0 ? extension[1..].All(char.IsAsciiDigit) : Path.GetFileName(path).Any(char.IsAsciiDigit);
        return (isNumbered || extension == ".dat") && !IsPlainText(ReadStart(path, 4096).GetValueOrDefault().Span);
    }

    /// <exception cref="BadInputException">The file cannot be opened.</exception>
    public static PipeReader OpenPipe(string path)
    {
        try
        {
            if (RawNames.IsFolder(path))
                throw new BadInputException(path, "it is a folder, not a file");
            FileStream stream = SharedFile.Open(path);
            // A named pipe may stall for ever, which must not hold the thread that would notice an interrupt.
            return stream.CanSeek ? new BlockingPipe(stream) : Pipe(stream);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            bool missing = exception is FileNotFoundException or DirectoryNotFoundException or ArgumentException;
            throw new BadInputException(path, missing ? "there is no such file" : $"it cannot be opened: {exception.Message}", exception);
        }
    }

    /// <summary>Completing the pipe closes the stream.</summary>
    public static PipeReader Pipe(Stream stream) => PipeReader.Create(stream, new(bufferSize: 1 << 20, minimumReadSize: 1 << 16));

    private static bool IsStray(string path)
    {
        const int DetectorReach = 1 << 19;

        // One that cannot be read may be a record, and whoever opens it will say why it was not taken.
        if (IsMeantAsRecord(path) || ReadStart(path, DetectorReach) is not { } start)
            return false;
        var window = new ByteWindow(path);
        window.Fill(new(start), isEnd: true);
        try
        {
            return FormatDetector.TryDetect(window, new ReaderSettings()) is null;
        }
        catch (BadInputException refusal)
        {
            return refusal.Kind != BadInputKind.Invalid;
        }
    }

    /// <summary>Lines in any 8-bit encoding, or UTF-16 with its mark. SEG-Y's cards have no line ends.</summary>
    private static bool IsPlainText(ReadOnlySpan<byte> bytes) => bytes.StartsWith(Encoding.Unicode.Preamble)
        || bytes.StartsWith(Encoding.BigEndianUnicode.Preamble)
        || bytes.Contains((byte)'\n') && !bytes.ContainsAnyInRange((byte)0, (byte)8);

    /// <summary>Null if it cannot be read.</summary>
    private static ReadOnlyMemory<byte>? ReadStart(string path, int most)
    {
        // A named pipe has no length, and opening it would wait for ever.
        byte[] start = new byte[Math.Min(SharedFile.Stamp(path).Length, most)];
        try
        {
            using FileStream? stream = start.Length == 0 ? null : SharedFile.Open(path);
            return start.AsMemory(0, stream?.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) ?? 0);
        }
        catch (Exception exception) when (exception.IsFileFault)
        {
            return null;
        }
    }
}
