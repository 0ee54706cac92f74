using System.CommandLine;
using Field.Acquisition;

namespace Field.Appliance.Commands;

/// <summary>What the commands that make one file of another share.</summary>
internal sealed class FileArguments(Argument<string> input, Option<string> output)
{
    public Option<int> Threads { get; } = new("--threads") { Description = "The default is one for each core.", HelpName = "N" };

    public (string From, string To, int Threads) Read(ParseResult parse)
    {
        int threads = parse.GetResult(Threads) is null ? Environment.ProcessorCount : parse.GetValue(Threads);
        if (threads is < 1 or > 256)
            throw new UsageException("--threads must be from 1 to 256.");
        string from = parse.GetRequiredValue(input), to = parse.GetRequiredValue(output);
        return Path.GetFullPath(from) == Path.GetFullPath(to)
            ? throw new BadInputException(to, "the output would replace the input")
            : (from, to, threads);
    }

    /// <summary>Writes under another name until it is whole, so that a refusal leaves neither half a file nor an older one lost.</summary>
    public static async Task<int> WriteWholeAsync(string path, int bufferBytes, Func<Stream, Task<int>> write)
    {
        string? folder = Path.GetDirectoryName(Path.GetFullPath(path));
        if (Directory.Exists(path) || !Directory.Exists(folder))
            throw new BadInputException(path, Directory.Exists(path) ? "it is a folder" : "its folder does not exist");

        // A pipe or a device, such as /dev/null, cannot be replaced by renaming.
        string target = folder is "/dev" or "/dev/fd" ? path : $"{path}.{Environment.ProcessId}.part";
        try
        {
            int count;
            using (FileStream stream = new(target, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, bufferBytes))
                count = await write(stream);
            if (target != path)
                File.Move(target, path, overwrite: true);
            return count;
        }
        catch (Exception fault) when (fault.IsFileFault)
        {
            throw new BadInputException(path, $"it cannot be written: {fault.Message}", fault);
        }
        finally
        {
            if (target != path && File.Exists(target))
                File.Delete(target);
        }
    }
}
