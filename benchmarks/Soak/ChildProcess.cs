using System.Diagnostics;

namespace Field.Soak;

/// <summary>A program that runs until it is disposed, and is then killed without warning.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly Process process;

    public ChildProcess(string program, params string[] args)
    {
        process = Process.Start(new ProcessStartInfo(program, args) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        process.BeginErrorReadLine();
    }

    /// <summary>As of the last call of <see cref="Usage"/>.</summary>
    public long PeakResidentBytes => process.PeakWorkingSet64;

    public (TimeSpan Processor, long ResidentBytes) Usage()
    {
        process.Refresh();
        return (process.TotalProcessorTime, process.WorkingSet64);
    }

    /// <summary>The resident part of its files, such as its code, which Linux may take back at any time. Zero on other systems.</summary>
    public long MappedBytes() => !OperatingSystem.IsLinux() ? 0 : File.ReadLines($"/proc/{process.Id}/status")
        .Where(line => line.StartsWith("RssFile:", StringComparison.Ordinal))
        .Sum(line => 1024 * long.Parse(line["RssFile:".Length..^"kB".Length], null));

    /// <summary>The rest of the next line of output that begins so.</summary>
    public async Task<string> SaidAsync(string start, CancellationToken cancel)
    {
        while (await process.StandardOutput.ReadLineAsync(cancel) is { } line)
        {
            if (line.StartsWith(start, StringComparison.Ordinal))
                return line[start.Length..];
        }
        throw new InvalidOperationException($"The program ended before it said '{start}'.");
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }
}
