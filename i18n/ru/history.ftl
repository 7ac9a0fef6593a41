history-title = История записи
history-operator = Оператор
history-what = Параметр или команда
history-old = Было
history-new = Стало
history-outcome = Исход
history-command = Команда «{ $name }»
history-raw = Произвольный запрос
history-none = Записей нет.
outcome-done = выполнено
outcome-refused = отказ (код { $code })
outcome-not-done = не выполнено
outcome-unknown = неизвестен
backup-before-write = перед записью
backup-before-others = до постороннего изменения
backup-unknown = Копии настроек «{ $number }» нет. Их список выводит history --snapshots.
foreign-change = После { $since } кто-то изменил в приборе { $count } { $count ->
        [one] настройку
        [few] настройки
       *[other] настроек
    }.
foreign-maybe-ours = Причиной может быть и команда, отправленная из этой программы.
stored-none = Данных такого прибора в базе нет. Сначала скачайте его архив.
stored-several = Подходит несколько приборов. Выберите один: { $choices }
collect-place = { $place }, адрес { $unit }
collect-summary = Полностью опрошено приборов: { $done } из { $all }. Новых записей: { $new }.
collect-replaced = По этому адресу теперь другой прибор: { $device }.
collect-empty = В проекте нет приборов.
