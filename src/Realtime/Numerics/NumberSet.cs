using System.Collections;
using System.Numerics;

namespace Field.Realtime.Numerics;

/// <summary>Shots, supergathers or nodes by number, in ascending order. They come in runs, so each takes about a bit.</summary>
internal sealed class NumberSet : IEnumerable<int>
{
    private const int WordBits = 6, BitMask = (1 << WordBits) - 1;

    private readonly SortedList<int, ulong> words = [];

    public int Count { get; private set; }

    /// <summary>The lowest. There must be one.</summary>
    public int Min => (words.GetKeyAtIndex(0) << WordBits) + BitOperations.TrailingZeroCount(words.GetValueAtIndex(0));

    public bool Contains(int number) => (words.GetValueOrDefault(number >> WordBits) & Bit(number)) != 0;

    public void Add(int number)
    {
        if (Contains(number))
            return;
        words[number >> WordBits] = words.GetValueOrDefault(number >> WordBits) | Bit(number);
        Count++;
    }

    public bool Remove(int number)
    {
        if (!Contains(number))
            return false;
        if ((words[number >> WordBits] &= ~Bit(number)) == 0)
            words.Remove(number >> WordBits);
        Count--;
        return true;
    }

    public void UnionWith(IEnumerable<int> numbers)
    {
        foreach (int number in numbers)
            Add(number);
    }

    public void ExceptWith(IEnumerable<int> numbers)
    {
        foreach (int number in numbers)
            Remove(number);
    }

    public void Clear()
    {
        words.Clear();
        Count = 0;
    }

    /// <summary>The lowest, and those that are less than <paramref name="span"/> above it.</summary>
    public int[] Lowest(int span) => [.. this.TakeWhile(number => number - Min < span)];

    public IEnumerator<int> GetEnumerator()
    {
        foreach ((int word, ulong bits) in words)
        {
            for (ulong left = bits; left != 0; left &= left - 1)
                yield return (word << WordBits) + BitOperations.TrailingZeroCount(left);
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static ulong Bit(int number) => 1UL << (number & BitMask);
}
