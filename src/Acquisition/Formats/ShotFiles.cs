using System.IO.Enumeration;
using System.IO.Pipelines;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Field.Acquisition.Formats;

/// <summary>Finds and opens a recorder's files. They are only ever read.</summary>
internal static class ShotFiles
{
    private static readonly string[] TemporaryEndings = [".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", "~"];
    private static readonly string[] SystemFolders = ["$RECYCLE.BIN", "System Volume Information", "lost+found"];
    private static readonly string[] RecordExtensions = [".sgy", ".segy", ".seg", ".sgd", ".segd", ".sg2", ".seg2", ".su", ".fcnt"];

    /// <summary>Numbers in names count as numbers: shot9 comes before shot10.</summary>
    public static IComparer<string> NaturalOrder { get; } = Comparer<string>.Create(CompareNaturally);

    /// <summary>Files as they are given; for a folder, the files in and below it in natural order, less temporary and stray ones.</summary>
    /// <exception cref="BadInputException">A path does not exist or cannot be listed.</exception>
    public static IReadOnlyList<string> Expand(IEnumerable<string> paths)
    {
        List<string> files = [];
        foreach (string path in paths)
        {
            try
            {
                if (Directory.Exists(path))
                    files.AddRange(List(path).Select(file => file.Path).Where(file => !IsStray(file)));
                else
                    files.Add(File.Exists(path) ? path : throw new BadInputException(path, "there is no such file or folder"));
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
            {
                throw new BadInputException(path, $"it cannot be listed: {exception.Message}", exception);
            }
        }
        return [.. files.Distinct().Order(NaturalOrder)];
    }

    /// <summary>Links to folders are not followed, since they can form a loop.</summary>
    public static IEnumerable<(string Path, long Length, long ModifiedTicks)> List(string folder, string? exceptFolder = null)
    {
        // Opened apart, because the walk passes in silence over any folder that it may not read, even this one.
        Directory.EnumerateFileSystemEntries(folder, "*", new EnumerationOptions { IgnoreInaccessible = false }).GetEnumerator().Dispose();
        return new FileSystemEnumerable<(string, long, long)>(
            folder, Describe, new() { RecurseSubdirectories = true, AttributesToSkip = 0 })
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory && !IsTemporary(entry.FileName),
            ShouldRecursePredicate = (ref entry) => !IsTemporary(entry.FileName) && !entry.Attributes.HasFlag(FileAttributes.ReparsePoint)
                && !SystemFolders.Contains(entry.FileName.ToString()) && entry.ToFullPath() != exceptFolder,
        };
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
        return (isNumbered || extension == ".dat") && ReadStart(path, 4096) is var start && !IsPlainText(start.Span);
    }

    /// <exception cref="BadInputException">The file cannot be opened.</exception>
    public static PipeReader OpenPipe(string path)
    {
        try
        {
            FileStream stream = Directory.Exists(path) ? throw new BadInputException(path, "it is a folder, not a file") : OpenShared(path);
            // A named pipe may stall for ever, which must not hold the thread that would notice an interrupt.
            return stream.CanSeek ? new BlockingPipe(stream) : Pipe(stream);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            bool missing = exception is FileNotFoundException or DirectoryNotFoundException or ArgumentException;
            throw new BadInputException(path, missing ? "there is no such file" : $"it cannot be opened: {exception.Message}", exception);
        }
    }

    /// <summary>
    /// Leaves the recorder free to write, rename and delete. On Linux .NET would take a shared flock, which an SMB mount turns into
    /// a lock that makes the recorder's writes fail (flock(2), "CIFS details"), so there the file is opened directly.
    /// </summary>
    public static FileStream OpenShared(string path)
    {
        const int ReadOnlyCloseOnExec = 0x80000;
        if (OperatingSystem.IsLinux() && Open(Encoding.UTF8.GetBytes(path + '\0'), ReadOnlyCloseOnExec) is >= 0 and var descriptor)
            return new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Read, bufferSize: 0);
        // Where that failed, this fails too, with the exception that says why.
        return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
    }

    /// <summary>Completing the pipe closes the stream.</summary>
    public static PipeReader Pipe(Stream stream) => PipeReader.Create(stream, new(bufferSize: 1 << 20, minimumReadSize: 1 << 16));

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    private static (string, long, long) Describe(ref FileSystemEntry entry)
    {
        string path = entry.ToSpecifiedFullPath();
        if (!entry.Attributes.HasFlag(FileAttributes.ReparsePoint))
            return (path, entry.Length, entry.LastWriteTimeUtc.UtcTicks);
        var (length, modified) = Stamp(path);
        return (path, length, modified);
    }

    /// <summary>Length and time stamp of the file, or of the one that it links to; zeros if there is none.</summary>
    public static (long Length, long ModifiedTicks) Stamp(string path)
    {
        try
        {
            var file = new FileInfo(path);
            file = file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file;
            return (file.Length, file.LastWriteTimeUtc.Ticks);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return default;
        }
    }

    private static bool IsTemporary(ReadOnlySpan<char> name)
    {
        foreach (string ending in TemporaryEndings)
        {
            if (name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))
                return true;
        }
        return name is ['.' or '~', ..];
    }

    private static bool IsStray(string path)
    {
        const int DetectorReach = 1 << 19;
        if (IsMeantAsRecord(path))
            return false;
        var window = new ByteWindow(path);
        window.Fill(new(ReadStart(path, DetectorReach)), isEnd: true);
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

    /// <summary>Nothing if it cannot be read.</summary>
    private static ReadOnlyMemory<byte> ReadStart(string path, int most)
    {
        // A named pipe has no length, and opening it would wait for ever.
        byte[] start = new byte[Math.Min(Stamp(path).Length, most)];
        try
        {
            using FileStream? stream = start.Length == 0 ? null : OpenShared(path);
            return start.AsMemory(0, stream?.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) ?? 0);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return default;
        }
    }

    private static int CompareNaturally(string? left, string? right)
    {
        ReadOnlySpan<char> a = left, b = right;
        while (!a.IsEmpty && !b.IsEmpty)
        {
            int digitsA = CountDigits(a), digitsB = CountDigits(b), order;
            if (digitsA > 0 && digitsB > 0)
            {
                ReadOnlySpan<char> x = a[..digitsA].TrimStart('0'), y = b[..digitsB].TrimStart('0');
                order = x.Length != y.Length ? x.Length - y.Length : x.SequenceCompareTo(y);
            }
            else
            {
                (order, digitsA, digitsB) = (char.ToLowerInvariant(a[0]) - char.ToLowerInvariant(b[0]), 1, 1);
            }
            if (order != 0)
                return order;
            a = a[digitsA..];
            b = b[digitsB..];
        }
        return a.Length != b.Length ? a.Length - b.Length : string.CompareOrdinal(left, right);
    }

    private static int CountDigits(ReadOnlySpan<char> text) =>
        text.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : text.Length;
}
