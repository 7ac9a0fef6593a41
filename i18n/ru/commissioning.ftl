sense-warning = Предупреждение: { $text }
sense-positive = { $value }, а должно быть больше нуля
sense-not-negative = { $value }, а должно быть не меньше нуля
sense-not-zero = { $value }, а должно отличаться от нуля
sense-filled = { $name }: значение не задано
sense-below = { $value }, а должно быть меньше, чем { $other }
sense-not-above = { $value }, а должно быть не больше, чем { $other }
commissioning-key-settings = Основные настройки
commissioning-seals = Пломбы
commissioning-notes = Замечания
tab-checklist = Пусконаладка
action-checklist = Начать пусконаладку
checklist-again = Проверить заново
checklist-checking = выполняется
checklist-failed = Не пройдено проверок: { $count }
checklist-go-to-setting = К параметру
checklist-open-archives = Открыть архивы
checklist-cure-link = Проверьте кабель, экран и согласующие резисторы; при медленном канале увеличьте тайм-аут.
checklist-cure-clock = Часы этого прибора устанавливаются на самом приборе.
checklist-cure-totals = Показание уменьшилось. Проверьте вес импульса и направление потока, затем повторите проверку.
checklist-cure-archive = Проверьте часы и режим работы прибора. После пуска или сброса первая запись появляется по окончании интервала.
checklist-cure-access = Закройте доступ на приборе перед пломбированием.
help-checklist =
    Список проверок обновляется сам: после устранения причины проверка отмечается как пройденная.
    Кнопка рядом с замечанием открывает параметр или окно, где его можно устранить.
    «Протокол пусконаладки» повторяет проверки и открывает лист для подписи. В прибор при проверках ничего не записывается.
